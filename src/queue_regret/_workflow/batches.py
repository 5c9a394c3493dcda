"""Upgrades a workflow folder of release 1.1, whose rules import this, and restarts Snakemake."""

from .layout import upgrade_and_restart

upgrade_and_restart()
