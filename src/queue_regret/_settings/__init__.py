"""Settings as people write them, in flags, in the config and in Python."""
