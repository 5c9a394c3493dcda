"""Advances a block of independent runs, a slot at a time, under any policy."""
