apiVersion: apps/v1
kind: Deployment
metadata: { name: gateway }
spec:
  replicas: 2
  selector: { matchLabels: { app: srte, role: gateway } }
  template:
    metadata: { labels: { app: srte, role: gateway } }
    spec:
      # A Service's variables could pass for settings.
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true }
      containers:
        - name: gateway
          image: srte
          args: [serve, gateway, --listen, "0.0.0.0:50051"]
          env:
            - { name: PASSWORD, valueFrom: { secretKeyRef: { name: nats, key: password } } }
            - { name: SRTE_NATS, value: "nats://srte:$(PASSWORD)@nats-0.nats:4222,nats-1.nats:4222,nats-2.nats:4222" }
            - { name: SRTE_METRICS_LISTEN, value: "0.0.0.0:9464" }
            - { name: SRTE_TLS_CERT, value: /secrets/tls/tls.crt }
            - { name: SRTE_TLS_KEY, value: /secrets/tls/tls.key }
            - { name: SRTE_TOKENS, value: /secrets/tokens/tokens }
          ports: [{ name: metrics, containerPort: 9464 }]
          readinessProbe: { httpGet: { path: /readyz, port: metrics, scheme: HTTPS } }
          livenessProbe:
            { httpGet: { path: /healthz, port: metrics, scheme: HTTPS }, initialDelaySeconds: 20, timeoutSeconds: 5 }
          resources: { requests: { cpu: 250m, memory: 512Mi } }
          securityContext: { readOnlyRootFilesystem: true, allowPrivilegeEscalation: false }
          volumeMounts:
            - { name: tls, mountPath: /secrets/tls, readOnly: true }
            - { name: tokens, mountPath: /secrets/tokens, readOnly: true }
      volumes:
        - { name: tls, secret: { secretName: gateway-tls } }
        - { name: tokens, secret: { secretName: gateway-tokens } }
---
apiVersion: v1
kind: Service
metadata: { name: gateway }
spec:
  selector: { app: srte, role: gateway }
  ports: [{ name: grpc, port: 50051 }]
