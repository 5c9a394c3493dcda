"""Loads, copies, compares, rebuilds and pickles users' policies, channels and arrivals."""
