package metrics

import _ "embed" // for the dashboard

//go:generate go run ../internal/dashboard/generate dashboard.json

//go:embed dashboard.json
var dashboardJSON string

// Dashboard returns the JSON of a Grafana dashboard for the metrics that Sotto
// serves to Prometheus. Its uid is "sotto", and a variable chooses its data
// source, so it can be provisioned or imported as it is.
func Dashboard() []byte { return []byte(dashboardJSON) }
