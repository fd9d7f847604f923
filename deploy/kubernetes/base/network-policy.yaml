# Only lassodist's own pods may connect to its pods, and only to Dask's ports.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: lassodist
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: lassodist}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: lassodist}
      ports:
        - {protocol: TCP, port: 8786}
        - {protocol: TCP, port: 8788}
        - {protocol: TCP, port: 8789}
