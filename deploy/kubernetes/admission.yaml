# Writes to one network take turns, so the second replica is a spare rather than a speed-up.
apiVersion: apps/v1
kind: Deployment
metadata: { name: admission }
spec:
  replicas: 2
  selector: { matchLabels: { app: srte, role: admission } }
  template:
    metadata: { labels: { app: srte, role: admission } }
    spec:
      # A Service's variables could pass for settings.
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true }
      containers:
        - name: admission
          image: srte
          args: [serve, admission]
          env:
            - { name: PASSWORD, valueFrom: { secretKeyRef: { name: nats, key: password } } }
            - { name: SRTE_NATS, value: "nats://srte:$(PASSWORD)@nats-0.nats:4222,nats-1.nats:4222,nats-2.nats:4222" }
            - { name: SRTE_METRICS_LISTEN, value: "0.0.0.0:9464" }
            # Its only port is that of the metrics.
            - { name: SRTE_INSECURE, value: "1" }
          ports: [{ name: metrics, containerPort: 9464 }]
          readinessProbe: { httpGet: { path: /readyz, port: metrics } }
          livenessProbe: { httpGet: { path: /healthz, port: metrics }, initialDelaySeconds: 20, timeoutSeconds: 5 }
          resources: { requests: { cpu: 500m, memory: 1Gi } }
          securityContext: { readOnlyRootFilesystem: true, allowPrivilegeEscalation: false }
