"""A simulated robot for the real node to map."""
