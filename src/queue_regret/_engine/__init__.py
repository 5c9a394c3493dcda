"""The simulation engine, which advances a block of independent runs one slot at a time."""
