"""All that the kernels know about chains. The others ask `rules.py` and `queries.py`, and assume nothing themselves.

| Question                                      | Independent failures | Nests that fail together |
|-----------------------------------------------|----------------------|--------------------------|
| What does this chain cost; may it end here    | `rules.py`           | `joint_probability.py`   |
| Which chain is best among the open nests      | `best.py`            | `joint.py`               |
| Which is best when every site has a price     | `priced.py`          | `joint.py`               |
| The same in closed form, where all fail alike | `thresholds.py`      |                          |

A given set of nests is best flown cheapest first, so all of these go through a point's pairs in their stored order.
"""
