"""The compiled inner loops, and the arrays that they work on.

A kernel is short, takes named tuples of arrays, and has a slow twin in the tests.
"""
