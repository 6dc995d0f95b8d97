apiVersion: apps/v1
kind: Deployment
metadata:
  name: pretrade-monitor
spec:
  # The workers share the journal's partitions and take over from each other. All their state is in Kafka.
  replicas: 2
  strategy:
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
  selector:
    matchLabels: {app.kubernetes.io/name: pretrade-monitor}
  template:
    metadata:
      labels: {app.kubernetes.io/name: pretrade-monitor}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8080"
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 60 # MONITOR_DRAIN_TIMEOUT, and 10 more. A preStop hook would count too.
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: pretrade-monitor}
      containers:
        - name: monitor
          image: pretrade-monitor
          args: [serve]
          envFrom:
            - configMapRef: {name: pretrade-monitor}
          env:
            - name: POD_IP
              valueFrom:
                fieldRef: {fieldPath: status.podIP}
            - {name: MONITOR_LISTEN, value: "0.0.0.0:8080"}
            - {name: MONITOR_DRAIN_TIMEOUT, value: "50"}
            # The pod's own address, not the Service's: the other workers pass calls to it.
            - {name: MONITOR_ADVERTISE, value: "http://$(POD_IP):8080"}
          ports:
            - {name: http, containerPort: 8080}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 60
          # Not /readyz: a worker that is restoring, or waiting for the broker, must not be killed for it.
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 2
            timeoutSeconds: 2
          # No CPU limit: throttling would show up in decision latency.
          resources:
            requests: {cpu: "1", memory: 2Gi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: secrets, mountPath: /etc/monitor, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: secrets
          secret: {secretName: pretrade-monitor, defaultMode: 0440}
        - name: tmp
          emptyDir: {sizeLimit: 64Mi}
