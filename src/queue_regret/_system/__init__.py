"""Low-level utilities for files, locks, processes, arrays and compilation."""
