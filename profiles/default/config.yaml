scheduler: greedy  # needs no solver
rerun-incomplete: true
# Snakemake's own lock outlives a kill -9. The Snakefile takes one that ends with its process.
nolock: true
quiet: [host]
