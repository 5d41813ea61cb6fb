# A sandbox market on Kafka, with its monitoring. See docs/deployment.md.
#
#   docker compose up --build --wait                     the market
#   docker compose --profile agents up --build --wait    with simulated agents trading in it
name: rueda

x-rueda: &rueda
  build:
    context: .
    dockerfile: deploy/Dockerfile
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  stop_grace_period: 60s # a clean stop writes a snapshot
  depends_on:
    kafka:
      condition: service_healthy

x-probe: &probe
  interval: 5s
  timeout: 10s
  retries: 6
  start_period: 120s

services:
  kafka:
    image: apache/kafka:4.1.1
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: PLAINTEXT://0.0.0.0:9092,CONTROLLER://0.0.0.0:9091
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9091
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes: ["kafka:/var/lib/kafka/data"]
    healthcheck:
      <<: *probe
      interval: 15s
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, "kafka:9092"]

  clearing:
    <<: *rueda
    command: >-
      clearing --config /etc/rueda --data /var/lib/rueda --kafka kafka:9092
      --host 0.0.0.0 --http-port 8080 --allow-sandbox-credentials --log-format json
    environment: # for `docker compose exec clearing rueda ops ...`
      RUEDA_URL: http://clearing:8080
      RUEDA_TOKEN: sandbox
    ports: ["127.0.0.1:8080:8080"]
    volumes: ["clearing:/var/lib/rueda"]
    healthcheck:
      <<: *probe
      test: [CMD, python, -c, "from urllib.request import urlopen; urlopen('http://127.0.0.1:8080/ready')"]

  gateway:
    <<: *rueda
    command: >-
      gateway --config /etc/rueda --data /var/lib/rueda --kafka kafka:9092
      --host 0.0.0.0 --http-port 8081 --fix-port 9876 --advertised-url http://gateway:8081
      --allow-sandbox-credentials --log-format json
    ports: ["127.0.0.1:9876:9876"]
    volumes: ["gateway:/var/lib/rueda"]
    healthcheck:
      <<: *probe
      test: [CMD, python, -c, "from urllib.request import urlopen; urlopen('http://127.0.0.1:8081/ready')"]

  matcher:
    <<: *rueda
    command: >-
      matcher --config /etc/rueda --data /var/lib/rueda --kafka kafka:9092
      --host 0.0.0.0 --http-port 8082 --log-format json
    volumes: ["matcher:/var/lib/rueda"]
    healthcheck:
      <<: *probe
      test: [CMD, python, -c, "from urllib.request import urlopen; urlopen('http://127.0.0.1:8082/ready')"]

  agents:
    <<: *rueda
    profiles: [agents]
    command: demo --connect gateway:9876
    environment:
      RUEDA_URL: http://clearing:8080
      RUEDA_TOKEN: sandbox
    depends_on:
      clearing:
        condition: service_healthy
      gateway:
        condition: service_healthy
      matcher:
        condition: service_healthy

  prometheus:
    image: prom/prometheus:v2.53.4
    restart: unless-stopped
    command: >-
      --config.file=/etc/prometheus/prometheus.yml --storage.tsdb.path=/prometheus
      --storage.tsdb.retention.time=30d --web.listen-address=0.0.0.0:9090
    ports: ["127.0.0.1:9090:9090"]
    volumes: ["./deploy/prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]
    healthcheck:
      <<: *probe
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9090/-/ready"]

  alertmanager:
    image: prom/alertmanager:v0.28.1
    restart: unless-stopped
    command: >-
      --config.file=/etc/alertmanager/alertmanager.yml --storage.path=/alertmanager
      --web.listen-address=0.0.0.0:9093 --cluster.listen-address=
    ports: ["127.0.0.1:9093:9093"]
    volumes: ["./deploy/alertmanager:/etc/alertmanager:ro", "alertmanager:/alertmanager"]
    healthcheck:
      <<: *probe
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9093/-/ready"]

  grafana:
    image: grafana/grafana:11.6.3
    restart: unless-stopped
    environment: # anyone on this machine may look, and there is no administrator to guess at
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_AUTH_BASIC_ENABLED: "false"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/hot-path.json
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    depends_on:
      prometheus:
        condition: service_healthy
    healthcheck:
      <<: *probe
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]

volumes:
  alertmanager:
  clearing:
  gateway:
  grafana:
  kafka:
  matcher:
  prometheus:
