# snakemake --profile profiles/slurm
executor: slurm
jobs: 200
retries: 2
latency-wait: 60  # seconds for a shared file system to show a new file
local-cores: 1
# Each rule states its own threads, memory and run time. Add what your site requires:
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
