"""A plan in words: what it serves, what holds it back, and why there is none."""
