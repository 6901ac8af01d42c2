# For Snakemake 7; later versions read config.v8+.yaml in its place. Add your site's partition and account to the command.
cluster: "sbatch --parsable --job-name=gxpipe-{rule} --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime} --output=slurm-%j.log"
cluster-cancel: scancel
jobs: 50
latency-wait: 60
