# Needs POSTGRES_PASSWORD and REDIS_PASSWORD, for example in .env; see docs/deployment.md.
name: packwise

x-packwise: &packwise
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 1m
  volumes:
    - home:/data
  environment:
    PACKWISE_DATABASE_URL: postgresql://packwise:${POSTGRES_PASSWORD:?set it in .env}@postgres/packwise
    PACKWISE_BROKER_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0
    PACKWISE_PUBLIC_URL: ${PACKWISE_PUBLIC_URL:-http://127.0.0.1:8000}
    PACKWISE_SMTP_URL: ${PACKWISE_SMTP_URL:-}
    PACKWISE_MAIL_FROM: ${PACKWISE_MAIL_FROM:-}
    PACKWISE_WORKER_PROCESSES: ${PACKWISE_WORKER_PROCESSES:-}
    FORWARDED_ALLOW_IPS: ${FORWARDED_ALLOW_IPS:-${PACKWISE_SUBNET:-172.29.83.0/24}}
  depends_on:
    migrations: { condition: service_completed_successfully }
    redis: { condition: service_healthy }

x-checked: &checked
  interval: 30s
  timeout: 20s
  retries: 3
  start_period: 1m

services:
  migrations:
    <<: *packwise
    command: [packwise, migrate]
    restart: "no"
    depends_on:
      postgres: { condition: service_healthy }

  web:
    <<: *packwise
    command: [packwise, serve, --host, 0.0.0.0, --port, "8000", --no-worker, --no-scheduler]
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      <<: *checked
      test:
        - CMD
        - python
        - -c
        - import urllib.request; urllib.request.urlopen("http://127.0.0.1:8000/healthz")

  worker:
    <<: *packwise
    command: [packwise, worker]
    healthcheck:
      <<: *checked
      test: [CMD, packwise, health, worker]

  scheduler:
    <<: *packwise
    command: [packwise, scheduler]
    healthcheck:
      <<: *checked
      test: [CMD, packwise, health, scheduler]

  postgres:
    image: postgres:17
    restart: unless-stopped
    command: [postgres, -c, max_connections=200]
    environment:
      POSTGRES_USER: packwise
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, packwise]
      interval: 5s
      retries: 20

  # The queue is rebuilt from the database, so Redis keeps nothing on disk.
  redis:
    image: redis:7
    restart: unless-stopped
    command:
      - redis-server
      - --requirepass
      - ${REDIS_PASSWORD:?set it in .env}
      - --maxmemory-policy
      - noeviction
      - --save
      - ""
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    healthcheck:
      test: [CMD, redis-cli, -e, ping]
      interval: 5s
      retries: 20

# A proxy on the host reaches the server from this network's gateway. The addresses are fixed so
# that the server can trust the proxy to say who each user is.
networks:
  default:
    ipam:
      config:
        - subnet: ${PACKWISE_SUBNET:-172.29.83.0/24}

volumes:
  home:
  postgres:
