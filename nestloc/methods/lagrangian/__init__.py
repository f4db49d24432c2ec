"""The paper's hybrid algorithm, section 2, in parts that can be called one at a time.

`method.py` is the loop. It calls the location subproblem (31), the assignment subproblem (33), the heuristics
(34)-(45), (50) and (51), and the update of the multipliers (46)-(49). `relaxation.py` makes those parts public.
"""
