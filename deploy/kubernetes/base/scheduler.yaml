apiVersion: v1
kind: Service
metadata:
  name: lassodist-scheduler
spec:
  selector: {app.kubernetes.io/name: lassodist, app.kubernetes.io/component: scheduler}
  ports:
    - {name: dask, port: 8786, targetPort: dask}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: lassodist-scheduler
spec:
  replicas: 1
  strategy: {type: Recreate} # two schedulers would split the workers between them
  selector:
    matchLabels: {app.kubernetes.io/name: lassodist, app.kubernetes.io/component: scheduler}
  template:
    metadata:
      labels: {app.kubernetes.io/name: lassodist, app.kubernetes.io/component: scheduler}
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
        - name: scheduler
          image: lassodist
          command: [dask, scheduler]
          args:
            - --protocol=tls
            - --host=$(POD_IP)
            - --port=8786
            - --no-dashboard
            - --dashboard-address=127.0.0.1:0
          envFrom:
            - configMapRef: {name: lassodist-environment}
          env:
            - name: POD_IP
              valueFrom: {fieldRef: {fieldPath: status.podIP}}
          ports:
            - {name: dask, containerPort: 8786}
          readinessProbe: {tcpSocket: {port: dask}, periodSeconds: 5}
          livenessProbe: {tcpSocket: {port: dask}, initialDelaySeconds: 60, periodSeconds: 30}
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
