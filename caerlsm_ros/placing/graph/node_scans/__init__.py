"""Which scan each node was made from."""
