"""Where each mapped scan was taken, and how those poses move when the graph is optimised."""
