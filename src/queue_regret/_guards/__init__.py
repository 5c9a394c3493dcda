"""Checks that warn of mistakes in users' code. They observe the engine and change no result."""
