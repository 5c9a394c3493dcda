"""The public functions that run policies on problems, and the code that parallelises them."""
