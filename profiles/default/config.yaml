scheduler: greedy  # needs no solver
rerun-incomplete: true
# Snakemake's own lock outlives a kill -9. The Snakefile takes one that ends with its process.
nolock: true
# Checksums in .snakemake/ can be older than the outputs, if another folder shares the outdir.
max-checksum-file-size: 0
quiet: [host]
