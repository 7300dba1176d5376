# For Docker Desktop: docker compose -f compose.desktop.yaml up
# Its containers reach the host's loopback as host.docker.internal. The ports
# are published on the host's loopback only.

services:
  prometheus:
    image: prom/prometheus:v3.5.0
    ports:
      - 127.0.0.1:9090:9090
    volumes:
      - ./prometheus.desktop.yml:/etc/prometheus/prometheus.yml:ro

  grafana:
    image: grafana/grafana:12.1.0
    ports:
      - 127.0.0.1:3000:3000
    env_file: grafana.env
    environment:
      SOTTO_PROMETHEUS: http://prometheus:9090
      SOTTO_DASHBOARDS: /etc/grafana/dashboards
    volumes:
      - ./provisioning:/etc/grafana/provisioning:ro
      - ./dashboards:/etc/grafana/dashboards:ro
