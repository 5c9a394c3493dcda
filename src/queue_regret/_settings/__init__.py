"""Parsing and validation of the settings given in flags, in the config file and in Python."""
