# The base, with the store in a bucket instead of a volume.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../base
secretGenerator:
  - name: lassodist-s3
    envs:
      - s3.env # AWS_ACCESS_KEY_ID=…, AWS_SECRET_ACCESS_KEY=… and, if needed, AWS_ENDPOINT_URL=…
patches:
  - path: launcher.yaml
  - path: no-volume.yaml
