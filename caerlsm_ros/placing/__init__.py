"""Finds a pose for each scan: from slam_toolbox's graph, from TF, or from the scan itself."""
