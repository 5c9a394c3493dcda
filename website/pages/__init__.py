"""Modules that generate pages of the site, before Sphinx runs."""
