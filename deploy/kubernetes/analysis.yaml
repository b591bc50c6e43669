apiVersion: apps/v1
kind: Deployment
metadata: { name: analysis }
spec:
  selector: { matchLabels: { app: srte, role: analysis } }
  template:
    metadata: { labels: { app: srte, role: analysis } }
    spec:
      # A Service's variables could pass for settings.
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true }
      containers:
        - name: analysis
          image: srte
          args: [serve, analysis, --threads, "1"]
          env:
            - { name: PASSWORD, valueFrom: { secretKeyRef: { name: nats, key: password } } }
            - { name: SRTE_NATS, value: "nats://srte:$(PASSWORD)@nats-0.nats:4222,nats-1.nats:4222,nats-2.nats:4222" }
            - { name: SRTE_METRICS_LISTEN, value: "0.0.0.0:9464" }
            # Its only port is that of the metrics.
            - { name: SRTE_INSECURE, value: "1" }
          ports: [{ name: metrics, containerPort: 9464 }]
          readinessProbe: { httpGet: { path: /readyz, port: metrics } }
          livenessProbe: { httpGet: { path: /healthz, port: metrics }, initialDelaySeconds: 20, timeoutSeconds: 5 }
          resources: { requests: { cpu: "1", memory: 1Gi } }
          securityContext: { readOnlyRootFilesystem: true, allowPrivilegeEscalation: false }
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata: { name: analysis }
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: analysis }
  minReplicas: 1
  maxReplicas: 10
  metrics:
    - type: Resource
      resource: { name: cpu, target: { type: Utilization, averageUtilization: 70 } }
