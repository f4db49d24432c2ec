"""Heuristics: they find good layouts and prove nothing."""
