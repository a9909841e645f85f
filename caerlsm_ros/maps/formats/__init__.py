"""One module for each format that other tools open."""
