#!/bin/sh
# Runs the installed Prometheus and Grafana on loopback until interrupted, with
# their data in ./data. GRAFANA_HOME is the folder that holds Grafana's conf and public.
set -eu
cd "$(dirname "$0")"

home=${GRAFANA_HOME:-/usr/share/grafana}
PATH=$PATH:$home/bin
for program in prometheus grafana; do
  command -v "$program" >/dev/null || { echo "$program is not on the PATH: install it" >&2; exit 1; }
done
[ -d "$home/conf" ] || { echo "$home has no conf folder: set GRAFANA_HOME to Grafana's folder" >&2; exit 1; }

prometheus --config.file=prometheus.yml --storage.tsdb.path=data/prometheus --web.listen-address=127.0.0.1:9090 &
prometheus=$!
trap 'kill "$prometheus" 2>/dev/null' EXIT
trap 'exit 130' INT TERM

set -a
. ./grafana.env
GF_SERVER_HTTP_ADDR=127.0.0.1
GF_PATHS_PROVISIONING=$PWD/provisioning
GF_PATHS_DATA=$PWD/data/grafana
GF_PATHS_LOGS=$PWD/data/grafana/log
GF_PATHS_PLUGINS=$PWD/data/grafana/plugins
SOTTO_PROMETHEUS=http://127.0.0.1:9090
SOTTO_DASHBOARDS=$PWD/dashboards
grafana server --homepath "$home"
