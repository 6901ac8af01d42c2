# For Snakemake 8 and later, with snakemake-executor-plugin-slurm. The rules give each job's threads, memory and time.
# Name your site's account and partition with --default-resources slurm_account=NAME slurm_partition=NAME.
executor: slurm
jobs: 50
latency-wait: 60
