"""From a sheet to the servers' rates."""
