"""Policies that are written for one run: a function, a class, or a compiled function."""
