"""The partitioned simplex of Machado (2005). docs/method.md explains it.

Section numbers in this package are the thesis's.
"""
