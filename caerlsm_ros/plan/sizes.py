"""What is assumed of every building, in metres."""

NARROWEST = 0.5
"""Nobody passes through a narrower gap, so it parts the floor as a wall does."""
SINGLE_DOOR = 1.3
"""The widest door with one leaf."""
WIDEST = 4.0
"""The widest opening between two rooms."""
SMALLEST_BAY = 3.0
"""Square metres: a cubicle with one desk."""
STRAIGHT_WALL = 0.8
"""A shorter one may be the side of a chair, or a line through clutter."""
THICKEST_WALL = 0.5
"""Anything thicker may be furniture."""
SPACING = 0.15
"""The finest detail: between points on a wall, and the side of a cell of seen floor."""
