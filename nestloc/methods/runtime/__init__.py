"""What runs a method: its task, its clock and its signals."""
