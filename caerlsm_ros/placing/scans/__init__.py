"""What the scans themselves say: keyframes, motion within a sweep, alignment and fit."""
