# Each replica hosts every area. To spread them, copy this Deployment and give each copy its own --areas.
apiVersion: apps/v1
kind: Deployment
metadata: { name: area }
spec:
  replicas: 2
  selector: { matchLabels: { app: srte, role: area } }
  template:
    metadata: { labels: { app: srte, role: area } }
    spec:
      # A Service's variables could pass for settings.
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true }
      containers:
        - name: area
          image: srte
          args: [serve, area]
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
