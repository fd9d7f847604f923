apiVersion: batch/v1
kind: Job
metadata:
  name: lassodist-launcher
spec:
  template:
    spec:
      containers:
        - name: launcher
          env:
            - {name: STORE, value: "s3://my-bucket/study.zarr"}
          envFrom:
            - secretRef: {name: lassodist-s3}
          volumeMounts:
            - {mountPath: /results, $patch: delete}
      volumes:
        - {name: results, $patch: delete}
