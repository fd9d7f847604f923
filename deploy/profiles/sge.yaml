# lassodist submit sim.yaml --cluster sge.yaml
# Add --dry-run to see the job script. docs/clusters.md lists every key.
kind: sge
jobs: 20               # at most, at a time
cores: 8               # a job; one worker on each
memory: 16GB           # a job
walltime: "01:00:00"   # a job that expires is replaced
# queue: all.q
# account: my-project
# interface: ib0       # a network that the login node and the compute nodes share
# prologue: [module load python]
parallel_environment: smp   # `qconf -spl` lists your site's
memory_resource: h_vmem     # `qconf -sc` lists them; asked for by core
