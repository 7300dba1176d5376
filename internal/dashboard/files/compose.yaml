# For Docker Engine on Linux: docker compose up
# A bridged container cannot reach the host's loopback, where Sotto serves. So
# both servers share the host's network, and listen on its loopback only.

services:
  prometheus:
    image: prom/prometheus:v3.5.0
    network_mode: host
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --web.listen-address=127.0.0.1:9090
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro,z

  grafana:
    image: grafana/grafana:12.1.0
    network_mode: host
    env_file: grafana.env
    environment:
      GF_SERVER_HTTP_ADDR: 127.0.0.1
      SOTTO_PROMETHEUS: http://127.0.0.1:9090
      SOTTO_DASHBOARDS: /etc/grafana/dashboards
    volumes:
      - ./provisioning:/etc/grafana/provisioning:ro,z
      - ./dashboards:/etc/grafana/dashboards:ro,z
