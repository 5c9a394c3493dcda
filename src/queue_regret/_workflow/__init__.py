"""Support for the Snakefile: reading the config, planning the jobs, and reporting on a run."""

contents = None  # the Snakefile of release 1.0 imports this name; see layout.py
