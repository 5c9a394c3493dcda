"""From a sheet of arrivals to the packets of each slot."""
