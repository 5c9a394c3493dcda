"""Computes the number of packets in each slot from a sheet of arrivals."""
