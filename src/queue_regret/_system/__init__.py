"""The machine: files, locks, processes, arrays and compilation."""
