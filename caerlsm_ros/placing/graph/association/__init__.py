"""Data association: which node of the graph each `pose` message announced."""
