"""The public ways to run a policy on a problem."""
