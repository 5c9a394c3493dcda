"""What the Snakefile stands on: the config, the plan made from it, and the guards of a run."""

contents = None  # the Snakefile of release 1.0 imports this name; see layout.py
