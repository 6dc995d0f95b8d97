# A StatefulSet, since a folder takes one exporter at a time, and its volume must outlive `kubectl delete -k`.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: pretrade-archive
spec:
  replicas: 1
  serviceName: pretrade-archive
  selector:
    matchLabels: {app.kubernetes.io/name: pretrade-archive}
  template:
    metadata:
      labels: {app.kubernetes.io/name: pretrade-archive}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: exporter
          image: pretrade-monitor
          args: [journal, export, --archive, /var/lib/monitor/archive, --follow]
          envFrom:
            - configMapRef: {name: pretrade-archive}
          resources:
            requests: {cpu: 250m, memory: 2Gi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: secrets, mountPath: /etc/monitor, readOnly: true}
            - {name: archive, mountPath: /var/lib/monitor}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: secrets
          secret: {secretName: pretrade-archive, defaultMode: 0440}
        - name: tmp
          emptyDir: {sizeLimit: 64Mi}
  volumeClaimTemplates:
    - metadata: {name: archive}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 100Gi}
