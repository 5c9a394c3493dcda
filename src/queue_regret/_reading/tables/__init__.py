"""Computes the servers' rates from a sheet."""
