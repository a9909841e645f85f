"""The saved map, and the formats that other tools open."""
