apiVersion: 1

datasources:
  - name: Prometheus
    uid: sotto-prometheus
    type: prometheus
    access: proxy
    url: $SOTTO_PROMETHEUS
    isDefault: true
    jsonData:
      timeInterval: 1s # the scrape interval; Grafana would assume 15s
