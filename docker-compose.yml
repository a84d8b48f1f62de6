# The whole stack on one host. Make a .env as .env.example says, then run `docker compose up`.
# The containers talk without TLS on their own network, and only 127.0.0.1 is published.
name: hallpass

x-hallpass: &hallpass
  image: hallpass:local
  # The image exists only here: the command service builds it, and the others must not look for it in a registry.
  pull_policy: never
  restart: unless-stopped
  init: true
  # Calls in flight get 10 s, and the consumer groups are left after that.
  stop_grace_period: 30s
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']
  environment:
    HALLPASS_API_KEY: ${HALLPASS_API_KEY:?set it in .env, see .env.example}
    HALLPASS_SYSTEM_ADMIN: ${HALLPASS_SYSTEM_ADMIN:-root}
    HALLPASS_DATABASE_URL: postgres://hallpass:${POSTGRES_HALLPASS_PASSWORD:?set it in .env, see .env.example}@postgres:5432/hallpass
    HALLPASS_SPICEDB_ENDPOINT: spicedb:50051
    HALLPASS_SPICEDB_TOKEN: ${HALLPASS_SPICEDB_TOKEN:?set it in .env, see .env.example}
    HALLPASS_SPICEDB_TLS: 'false'
    HALLPASS_KAFKA_BROKERS: kafka:9092
  # The health check comes with the image: GET /readyz.
  depends_on:
    postgres: { condition: service_healthy }
    kafka: { condition: service_healthy }
    spicedb: { condition: service_healthy }

x-spicedb-image: &spicedb-image authzed/spicedb:v1.56.2

x-spicedb-datastore: &spicedb-datastore
  SPICEDB_DATASTORE_ENGINE: postgres
  # For the last two parameters here and the concurrency limit below, see docs/deployment.md#tuning-spicedb.
  SPICEDB_DATASTORE_CONN_URI: postgres://spicedb:${POSTGRES_SPICEDB_PASSWORD:?set it in .env, see .env.example}@postgres:5432/spicedb?sslmode=disable&default_query_exec_mode=cache_statement&plan_cache_mode=force_custom_plan

services:
  command:
    <<: *hallpass
    build: .
    command: [serve, --role, command]
    ports:
      - 127.0.0.1:${COMMAND_HTTP_PORT:-8081}:8080
      - 127.0.0.1:${COMMAND_GRPC_PORT:-50071}:50070

  projector:
    <<: *hallpass
    command: [serve, --role, projector]
    ports:
      - 127.0.0.1:${PROJECTOR_HTTP_PORT:-8082}:8080

  check:
    <<: *hallpass
    command: [serve, --role, check]
    ports:
      - 127.0.0.1:${CHECK_HTTP_PORT:-8080}:8080
      - 127.0.0.1:${CHECK_GRPC_PORT:-50070}:50070

  postgres:
    image: postgres:17.11-bookworm
    restart: unless-stopped
    # SpiceDB's Watch API depends on commit timestamps.
    command: postgres -c track_commit_timestamp=on -c max_connections=300 -c autovacuum_analyze_scale_factor=0.01
    shm_size: 256mb
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_ADMIN_PASSWORD:?set it in .env, see .env.example}
      POSTGRES_HALLPASS_PASSWORD: ${POSTGRES_HALLPASS_PASSWORD:?set it in .env, see .env.example}
      POSTGRES_SPICEDB_PASSWORD: ${POSTGRES_SPICEDB_PASSWORD:?set it in .env, see .env.example}
    volumes:
      - postgres:/var/lib/postgresql/data
      - ./tools/stack/postgres/compose-init.sql:/docker-entrypoint-initdb.d/databases.sql:ro
    healthcheck:
      # Over TCP, because the temporary server that runs the init script answers on the Unix socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=postgres]
      interval: 5s
      timeout: 5s
      start_period: 60s

  # Not published: it asks for no password, and Hallpass trusts whoever can write to its inbox topic.
  kafka:
    image: apache/kafka:4.1.2
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_LISTENERS: BROKER://:9092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: BROKER://kafka:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: BROKER:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: BROKER
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: 'false'
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
    volumes:
      - kafka:/var/lib/kafka/data
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-cluster.sh, cluster-id, --bootstrap-server, 'kafka:9092']
      # Each probe starts a JVM.
      interval: 15s
      timeout: 15s
      start_period: 90s

  spicedb-migrate:
    image: *spicedb-image
    restart: on-failure:5
    command: [datastore, migrate, head, --skip-release-check]
    environment: *spicedb-datastore
    depends_on:
      postgres: { condition: service_healthy }

  spicedb:
    image: *spicedb-image
    restart: unless-stopped
    command: [serve, --skip-release-check, --telemetry-endpoint=, --log-level=warn]
    environment:
      <<: *spicedb-datastore
      SPICEDB_DISPATCH_CHECK_PERMISSION_CONCURRENCY_LIMIT: 1
      SPICEDB_GRPC_PRESHARED_KEY: ${HALLPASS_SPICEDB_TOKEN:?set it in .env, see .env.example}
    healthcheck:
      test: [CMD, grpc_health_probe, '-addr=127.0.0.1:50051', -service=authzed.api.v1.PermissionsService]
      interval: 5s
      timeout: 5s
      start_period: 30s
    depends_on:
      spicedb-migrate: { condition: service_completed_successfully }

volumes:
  postgres:
  kafka:
