"""The scans that slam_toolbox made no node of."""
