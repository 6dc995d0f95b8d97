# Set the image and the broker, make the secret that docs/deploy.md describes, then: kubectl apply -k deploy/kubernetes-archive
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - exporter.yaml
images:
  - name: pretrade-monitor
    newName: pretrade-monitor
    newTag: 0.1.0
configMapGenerator:
  - name: pretrade-archive
    literals:
      - MONITOR_BROKER=kafka:9093
      - MONITOR_PREFIX=pretrade
      - MONITOR_TLS_CA=/etc/monitor/ca.pem
      - MONITOR_SASL_MECHANISM=SCRAM-SHA-512
      - MONITOR_SASL_USERNAME=auditor
      - MONITOR_SASL_PASSWORD_FILE=/etc/monitor/password
