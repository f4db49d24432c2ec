"""Files to an instance, and a result to files."""
