apiVersion: apps/v1
kind: Deployment
metadata:
  name: lassodist-worker
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: lassodist, app.kubernetes.io/component: worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: lassodist, app.kubernetes.io/component: worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: lassodist
          command: [dask, worker]
          args:
            - tls://lassodist-scheduler:8786
            - --host=$(POD_IP)
            - --worker-port=8788
            - --nanny-port=8789
            - --nthreads=1
            - --memory-limit=2GiB
            - --no-dashboard
            - --dashboard-address=127.0.0.1:0
          envFrom:
            - configMapRef: {name: lassodist-environment}
          env:
            - name: POD_IP
              valueFrom: {fieldRef: {fieldPath: status.podIP}}
          ports:
            - {name: worker, containerPort: 8788}
            - {name: nanny, containerPort: 8789}
          readinessProbe: {tcpSocket: {port: worker}, periodSeconds: 30}
          livenessProbe: {tcpSocket: {port: nanny}, initialDelaySeconds: 60, periodSeconds: 30}
          resources:
            requests: {cpu: "1", memory: 2Gi}
            limits: {cpu: "1", memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: keys, mountPath: /etc/keys, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: keys, secret: {secretName: lassodist-keys, defaultMode: 288}} # 0440
        - {name: tmp, emptyDir: {}}
