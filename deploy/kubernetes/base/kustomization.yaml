# A study on Kubernetes without the Dask operator. See docs/kubernetes.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - scheduler.yaml
  - workers.yaml
  - launcher.yaml
  - volume.yaml
  - network-policy.yaml
images:
  - name: lassodist
    newName: registry.example.org/lassodist
    newTag: 0.1.0
replicas:
  - name: lassodist-worker
    count: 8
configMapGenerator:
  - name: lassodist-study
    files: # add the files that the study names, up to 1 MiB in all
      - study.yaml
      - cluster.yaml
  - name: lassodist-environment
    envs:
      - dask.env
secretGenerator:
  - name: lassodist-keys
    files:
      - keys.pem # from ../make-keys.sh
