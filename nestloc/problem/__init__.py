"""What is solved and what comes back: places, the instance, plans, their cost and their check."""
