"""All that the methods know about which nests may open together. The rules are `problem/opening.py`.

| Who asks                 | What                                                  | Where          |
|--------------------------|-------------------------------------------------------|----------------|
| The local searches       | May this site open now; is a limit exceeded           | `usage.py`     |
| The Lagrangian bound     | Which allowed layout has the least net cost           | `location.py`  |
| The primal-dual ascent   | Which allowed fractional layout is nearest to a step  | `site_step.py` |
"""
