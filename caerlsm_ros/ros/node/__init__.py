"""The caerlsm node: topics into the pipeline, and its map out to markers and a file."""
