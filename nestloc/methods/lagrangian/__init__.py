"""The paper's hybrid algorithm, section 2, in parts that can be called one at a time.

`method.py` is the loop. It calls `location.choose_sites` (31), an assignment subproblem (33), `search.repair`
(34)-(41), `chains.assign` (2.2.2), `multipliers` (46)-(49) and `search.anneal` (50)-(51). `relaxation.py` is the
public face of those parts.
"""
