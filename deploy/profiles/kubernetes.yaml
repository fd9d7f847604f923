# lassodist submit sim.yaml --cluster kubernetes.yaml
# Needs the Dask operator. Add --dry-run to see the DaskCluster.
kind: kubernetes
image: registry.example.org/lassodist:0.1.0   # built from deploy/Dockerfile
pods: 20       # at most
cores: 4       # a pod; one worker on each
memory: 8GiB   # a pod
# namespace: research
# pod_spec: {nodeSelector: {pool: compute}, imagePullSecrets: [{name: registry}]}
