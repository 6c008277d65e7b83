# ./run snakemake --profile profiles/slurm        (docs/performance.md has the set-up)
executor: slurm
jobs: 50  # submitted at a time
latency-wait: 60  # seconds for a node's output to show on a shared file system
default-resources:  # for each rule that declares none
  mem_mb: 500
  runtime: 5  # minutes
  # slurm_account: YOUR_ACCOUNT
  # slurm_partition: YOUR_PARTITION
