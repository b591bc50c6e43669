# For one machine: docker compose -f deploy/compose.yaml up --build
name: srte

x-environment: &environment
  SRTE_NATS: nats://nats:4222
  SRTE_METRICS_LISTEN: 0.0.0.0:9464
  # Only the gateway's port leaves the Compose network, and only to the host's loopback.
  SRTE_INSECURE: "1"

x-srte: &srte
  build: { context: .., dockerfile: deploy/Dockerfile }
  environment: *environment
  depends_on: [nats]
  restart: unless-stopped
  stop_grace_period: 30s
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:9464/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
    interval: 10s

services:
  nats:
    image: nats:2.10
    command: [--jetstream, --store_dir, /data, --addr, 0.0.0.0, --port, "4222"]
    volumes: [nats:/data]
    restart: unless-stopped
  topology:
    <<: *srte
    command: [serve, topology]
  path:
    <<: *srte
    command: [serve, path]
  area:
    <<: *srte
    command: [serve, area]
  optimizer:
    <<: *srte
    command: [serve, optimizer, --without, analysis, --threads, "1"]
    deploy: { replicas: 2 }
  analysis:
    <<: *srte
    command: [serve, analysis]
  admission:
    <<: *srte
    command: [serve, admission]
  gateway:
    <<: *srte
    command: [serve, gateway, --listen, "0.0.0.0:50051"]
    ports: ["127.0.0.1:50051:50051"]

volumes:
  nats: {}
