# snakemake --profile profiles/slurm
executor: slurm
jobs: 200
retries: 2
latency-wait: 60  # seconds for a shared file system to show a new file
local-cores: 1
# All but software-deployment. Jobs then call `python` from the activated environment, and not
# by its full path, which Snakemake leaves unquoted and a space would break.
shared-fs-usage: [persistence, input-output, sources, source-cache, storage-local-copies]
# Each rule states its own threads, memory and run time. Add what your site requires:
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
