# snakemake --profile profiles/slurm
executor: slurm
jobs: 200
retries: 2
latency-wait: 60  # seconds for a shared file system to show a new file
local-cores: 1
# For the rules that state no memory or run time of their own. Add what your site requires.
default-resources:
  mem_mb: 1000
  runtime: 10
  # slurm_account: my-account
  # slurm_partition: my-partition
