package dashboard

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sotto/sotto/metrics"
)

// schemaOf gives the newest dashboard schema that a release of Grafana knows. It is
// defaultDashboard.schemaVersion in the same release of the npm package @grafana/schema.
var schemaOf = map[string]int{"12.1.0": 41, "12.2.0": 42}

func TestThePinnedGrafanaKnowsTheDashboard(t *testing.T) {
	dir := written(t, Options{})
	var board struct {
		SchemaVersion int
		Panels        []struct{ Title, Type string }
	}
	if err := json.Unmarshal([]byte(read(t, dir, "dashboards/sotto.json")), &board); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"compose.yaml", "compose.desktop.yaml"} {
		_, rest, _ := strings.Cut(read(t, dir, name), "image: grafana/grafana:")
		release, _, _ := strings.Cut(rest, "\n")
		if known := schemaOf[strings.TrimSpace(release)]; board.SchemaVersion != known {
			t.Errorf("%s pins Grafana %s, with the schema %d, but the dashboard has %d", name, release, known, board.SchemaVersion)
		}
	}
	for _, panel := range board.Panels {
		if !slices.Contains([]string{"row", "stat", "timeseries"}, panel.Type) {
			t.Errorf("%s is a %s panel, which may need a plug-in", panel.Title, panel.Type)
		}
	}
}

func TestGrafanaCallsNobody(t *testing.T) {
	dir := written(t, Options{})
	settings := strings.Fields(read(t, dir, "grafana.env"))
	for _, want := range []string{
		"GF_PLUGINS_PREINSTALL_DISABLED=true", "GF_PLUGINS_PUBLIC_KEY_RETRIEVAL_DISABLED=true", "GF_PLUGINS_PLUGIN_ADMIN_ENABLED=false",
		"GF_ANALYTICS_REPORTING_ENABLED=false", "GF_ANALYTICS_CHECK_FOR_UPDATES=false", "GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES=false",
		"GF_NEWS_NEWS_FEED_ENABLED=false", "GF_SECURITY_DISABLE_GRAVATAR=true",
	} {
		if !slices.Contains(settings, want) {
			t.Errorf("grafana.env lacks %s", want)
		}
	}
	for name, want := range map[string]string{"compose.yaml": "env_file: grafana.env", "compose.desktop.yaml": "env_file: grafana.env", "without-docker.sh": ". ./grafana.env"} {
		if !strings.Contains(read(t, dir, name), want) {
			t.Errorf("%s does not read grafana.env", name)
		}
	}
}

func TestEveryMetricHasAPanel(t *testing.T) {
	var monitor metrics.Monitor
	monitor.Update(func(s *metrics.Snapshot) {
		s.Agents, s.Metrics, s.Attack = 1, map[string]float64{}, new(metrics.Score)
		for _, metric := range metrics.All() {
			s.Metrics[metric.Name] = 1
		}
		score := reflect.ValueOf(s.Attack).Elem()
		for _, field := range reflect.VisibleFields(score.Type()) { // so that a new score counts too
			if field.IsExported() && field.Type.Kind() == reflect.Pointer {
				score.FieldByIndex(field.Index).Set(reflect.New(field.Type.Elem()))
			}
		}
	})
	page := httptest.NewRecorder()
	monitor.Handler().ServeHTTP(page, httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/metrics", nil))
	names := regexp.MustCompile(`(?m)^sotto_\w+`).FindAllString(page.Body.String(), -1)
	if !slices.Contains(names, "sotto_attack_blind_relative_error") {
		t.Fatalf("the scrape has only %v", names)
	}
	for _, name := range names {
		if !regexp.MustCompile(`"expr": ".*\b` + name + `\b`).Match(metrics.Dashboard()) {
			t.Errorf("no panel shows %s", name)
		}
	}
}
