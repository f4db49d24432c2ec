"""The compiled inner loops, and the arrays that they work on. A kernel is short, and takes named tuples of arrays."""
