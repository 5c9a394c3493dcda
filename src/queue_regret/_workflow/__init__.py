"""The logic behind the Snakefile: the config, the plan of files, and the jobs."""
