"""The `queue-regret` command."""
