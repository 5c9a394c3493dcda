scheduler: greedy  # needs no solver
rerun-incomplete: true
# Snakemake's own lock outlives a kill -9. The Snakefile takes one that ends with its process.
nolock: true
# Settings reach a job as a file. Its params are only paths and captions, so they rerun nothing.
rerun-triggers: [mtime, input, code]
quiet: [host]
