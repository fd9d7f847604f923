apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: lassodist-results
spec:
  accessModes: [ReadWriteOnce] # only the launcher writes
  resources:
    requests: {storage: 10Gi}
