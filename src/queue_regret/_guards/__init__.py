"""Warnings and errors for users' code. Guards watch the engine, and change none of its numbers."""
