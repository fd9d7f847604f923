# lassodist submit sim.yaml --cluster lsf.yaml
# Add --dry-run to see the job script. docs/clusters.md lists every key.
kind: lsf
jobs: 20               # at most, at a time
cores: 8               # a job; one worker on each
memory: 16GB           # a job
walltime: "01:00:00"   # a job that expires is replaced
# queue: normal
# account: my-project
# interface: ib0       # a network that the login node and the compute nodes share
# prologue: [module load python]
# directives: ['-R "rusage[mem=2GB]"']   # where the site wants memory reserved too
# options: {lsf_units: mb}                 # by default, read from lsf.conf
