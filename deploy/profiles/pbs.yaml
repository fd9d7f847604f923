# lassodist submit sim.yaml --cluster pbs.yaml
# Add --dry-run to see the job script. docs/clusters.md lists every key.
kind: pbs
jobs: 20               # at most, at a time
cores: 8               # a job; one worker on each
memory: 16GB           # a job
walltime: "01:00:00"   # a job that expires is replaced
# queue: workq
# account: my-project
# interface: ib0       # a network that the login node and the compute nodes share
# prologue: [module load python]
# directives: [-l place=pack]
# options: {resource_spec: "nodes=1:ppn=8,mem=16gb"}   # for Torque
