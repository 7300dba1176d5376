# A live run lasts about two minutes, so scrape every second.
global:
  scrape_interval: 1s
  scrape_timeout: 1s

scrape_configs:
  - job_name: sotto
    static_configs:
      - targets: ["SOTTO_ADDRESS"]
