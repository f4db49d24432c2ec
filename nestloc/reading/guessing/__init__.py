"""Guesses what a file holds from its content, for a planner to confirm. No plan depends on a guess."""
