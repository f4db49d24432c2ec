"""What the methods share: the problem's arrays and Pyomo data, its solutions, and its Lagrangian relaxation."""
