"""Only the rules of release 1.1 import this. It brings their folder up to date, and starts over."""

from .layout import upgrade_and_restart

upgrade_and_restart()
