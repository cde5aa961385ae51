"""The compiled steps of the method. A change to any file here compiles all of them again."""
