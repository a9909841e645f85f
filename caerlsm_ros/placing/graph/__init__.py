"""Follows slam_toolbox: which scan is which graph node, and where each node is now."""
