# A cluster on one host; see docs/deploying.md. Only the dashboard is published, and on loopback.
# The default passwords guard nothing. docker-compose.hosts.yml, which opens ports, demands real ones.

x-swapyard: &swapyard
  # The scheduler's entry builds this image for all three services. No registry has it.
  image: swapyard:local
  pull_policy: never
  init: true
  restart: unless-stopped
  stop_grace_period: 15s
  depends_on: [postgres, redis]
  environment: &settings
    SWAPYARD_DB: postgresql://swapyard:${POSTGRES_PASSWORD:-swapyard}@postgres:5432/swapyard
    SWAPYARD_BROKER: redis://:${REDIS_PASSWORD:-swapyard}@redis:6379/0
    SWAPYARD_JOB_SECONDS: ${SWAPYARD_JOB_SECONDS:-}
    SWAPYARD_LEASE_SECONDS: ${SWAPYARD_LEASE_SECONDS:-}

x-checks: &checks
  interval: 30s
  timeout: 30s  # a check starts Python, on a host whose cores the workers keep busy
  retries: 3
  start_period: 30s

services:
  postgres:
    image: postgres:16
    command: [postgres, -c, max_connections=300]
    restart: unless-stopped
    environment:
      POSTGRES_USER: swapyard
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-swapyard}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      <<: *checks
      test: [CMD, pg_isready, -U, swapyard]

  redis:
    image: redis:7-alpine
    # Messages are only hints, so Redis needs no disk.
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:-swapyard}"]
    restart: unless-stopped
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:-swapyard}
    healthcheck:
      <<: *checks
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]

  scheduler:
    <<: *swapyard
    build: .
    command: [swapyard, scheduler]
    healthcheck:
      <<: *checks
      test: [CMD, swapyard, health, scheduler]

  worker:
    <<: *swapyard
    command: [swapyard, worker]
    deploy:
      replicas: ${SWAPYARD_WORKERS:-1}
    healthcheck:
      <<: *checks
      test: [CMD, swapyard, health, worker]

  dashboard:
    <<: *swapyard
    # Read-only unless SWAPYARD_TOKEN is set. The container's shell decides, as older Compose lacks `:+`.
    command: [/bin/sh, -c, "exec swapyard serve --host 0.0.0.0 --port 8000 $${SWAPYARD_TOKEN:+--write}"]
    environment:
      <<: *settings
      SWAPYARD_TOKEN: ${SWAPYARD_TOKEN:-}
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      <<: *checks
      test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:8000/healthz')"]

volumes:
  postgres:
