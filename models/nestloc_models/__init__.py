"""The Pyomo AbstractModels of reliable nest location. This package imports Pyomo only.

Numbers in brackets are the equations of Gao and Yu (2026), doi:10.19818/j.cnki.1671-1637.2026.157.
"""
