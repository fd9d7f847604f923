# lassodist submit sim.yaml --cluster slurm.yaml
# Add --dry-run to see the job script. docs/clusters.md lists every key.
kind: slurm
jobs: 20               # at most, at a time
cores: 8               # a job; one worker on each
memory: 16GB           # a job
walltime: "01:00:00"   # a job that expires is replaced
# queue: normal
# account: my-project
# interface: ib0       # a network that the login node and the compute nodes share
# prologue: [module load python]
# directives: [--qos=long]
