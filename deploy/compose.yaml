# A server, a worker, PostgreSQL and Prometheus on one machine. Only that machine can reach the ports.
#   export SERVING_ADMIN_TOKEN=$(openssl rand -hex 24) POSTGRES_PASSWORD=$(openssl rand -hex 24)
#   docker compose --file deploy/compose.yaml up --build
x-serving: &serving
  build: ..
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  tmpfs: [/tmp]
  volumes: ["artifacts:/data"]
  stop_grace_period: 30s
  depends_on:
    postgres: {condition: service_healthy}
  environment:
    SERVING_ADMIN_TOKEN: ${SERVING_ADMIN_TOKEN:?Choose the first admin token}
    SERVING_DATABASE: postgresql://serving:${POSTGRES_PASSWORD:?Choose a password}@postgres/serving
    SERVING_ARTIFACTS: /data/artifacts
    SERVING_HOME: /tmp/home

services:
  serving:
    <<: *serving
    command: [serve, --host, 0.0.0.0, --open-scoring, --allowed-hosts, serving]
    ports: ["127.0.0.1:8080:8080", "127.0.0.1:8081:8081"]

  worker:
    <<: *serving
    command: [worker]

  postgres:
    image: postgres:17
    restart: unless-stopped
    volumes: ["postgres:/var/lib/postgresql/data"]
    environment:
      POSTGRES_USER: serving
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Choose a password}
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, serving]
      interval: 2s
      retries: 30

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    volumes: ["./prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]
    ports: ["127.0.0.1:9090:9090"]

volumes:
  artifacts: {}
  postgres: {}
  prometheus: {}
