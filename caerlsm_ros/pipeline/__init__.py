"""Records in, map out. The node and the command line are two front ends to it."""
