"""A site beside the buoys inside it: its errors, and their correction."""
