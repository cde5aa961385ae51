"""From the kernels' Python source to machine code that loads in a few hundredths of a second.

numba compiles them once for each user, in a child process, into one object file. Solving loads
that file with llvmlite alone: importing numba and reading its own cache takes longer than most
solves, and holds the GIL meanwhile.
"""
