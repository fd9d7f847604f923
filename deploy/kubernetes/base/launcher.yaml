# `submit` computes only what the store lacks, so a restarted pod resumes.
apiVersion: batch/v1
kind: Job
metadata:
  name: lassodist-launcher
spec:
  backoffLimit: 6
  podFailurePolicy: # an eviction is not the study's fault
    rules:
      - action: Ignore
        onPodConditions: [{type: DisruptionTarget, status: "True"}]
  template:
    metadata:
      labels: {app.kubernetes.io/name: lassodist, app.kubernetes.io/component: launcher}
    spec:
      restartPolicy: Never
      terminationGracePeriodSeconds: 60 # to save what has arrived
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: launcher
          image: lassodist
          command: [lassodist, submit]
          args: [/etc/study/study.yaml, -o, $(STORE), --cluster, /etc/study/cluster.yaml]
          env:
            - {name: STORE, value: /results/study.zarr}
          resources:
            requests: {cpu: "1", memory: 2Gi}
            limits: {cpu: "2", memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: keys, mountPath: /etc/keys, readOnly: true}
            - {name: tmp, mountPath: /tmp}
            - {name: study, mountPath: /etc/study, readOnly: true}
            - {name: results, mountPath: /results}
      volumes:
        - {name: keys, secret: {secretName: lassodist-keys, defaultMode: 288}} # 0440
        - {name: tmp, emptyDir: {}}
        - {name: study, configMap: {name: lassodist-study}}
        - {name: results, persistentVolumeClaim: {claimName: lassodist-results}}
