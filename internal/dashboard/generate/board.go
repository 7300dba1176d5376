package main

import (
	"github.com/grafana/grafana-foundation-sdk/go/common"
	"github.com/grafana/grafana-foundation-sdk/go/dashboard"
	"github.com/grafana/grafana-foundation-sdk/go/timeseries"
)

// noGuarantee stands for an absent ε in the one panel that shows the absence in words.
const noGuarantee = "-1"

// builder makes Grafana's classic schema, which old and new versions can provision.
type builder = dashboard.DashboardBuilder //nolint:staticcheck // Its successor needs a recent Grafana.

func board() *builder {
	b := dashboard.NewDashboardBuilder("Sotto"). //nolint:staticcheck // See builder.
							Uid("sotto").
							Description("Does the protocol converge, and what does it leak?").
							Tags([]string{"sotto"}).
							Time("now-5m", "now").
							Refresh("5s"). // the shortest that a Grafana with default settings accepts
							Timepicker(dashboard.NewTimePickerBuilder().RefreshIntervals([]string{"1s", "2s", "5s", "10s", "1m"})).
							Tooltip(dashboard.DashboardCursorSyncCrosshair).
							WithVariable(dashboard.NewDatasourceVariableBuilder("datasource").Label("Data source").Type("prometheus"))
	for _, add := range []func(*builder){headline, convergence, privacy, learning, throughput} {
		add(b)
	}
	return b
}

func headline(b *builder) {
	b.WithPanel(number("Protocol", "The protocol of the current run.", query{"sotto_run_info", "{{protocol}}"}).
		TextMode(common.BigValueTextModeName))
	b.WithPanel(number("Agents", "The size of the network.", query{"sotto_agents", "agents"}).Unit("locale"))
	b.WithPanel(number("Rounds", "The rounds finished so far.", query{"sotto_rounds_total", "rounds"}).Unit("locale"))
	b.WithPanel(number("Distance", "From the optimum, as the root mean square over the agents.", query{"sotto_distance", "distance"}).
		Unit("sci").Decimals(2))
	b.WithPanel(number("Privacy loss ε", "Cumulative, for the worst agent. Where no theorem applies, there is no ε.",
		query{"sotto_privacy_loss or (sotto_privacy_guaranteed == 0) + " + noGuarantee, "ε"}).
		Mappings(textFor(noGuarantee, "no guarantee", vermilion)).ColorMode(common.BigValueColorModeValue))
	b.WithPanel(number("Recovered", "The share of the victims' gradients guessed ten times better than a blind guess, in error or angle. Provisional until the run ends.",
		query{"sotto_attack_counted", "recovered"}).Unit("percentunit").NoValue("no attack"))
}

func convergence(b *builder) {
	b.WithRow(dashboard.NewRowBuilder("Convergence"))
	b.WithPanel(logChart("Distance to the optimum", "The root mean square of ‖x_i − x*‖ over the agents.",
		query{"sotto_distance", "distance"}))
	b.WithPanel(logChart("Consensus error", "The root mean square distance of the agents from their mean.",
		query{"sotto_consensus_error", "consensus error"}))
	b.WithPanel(logChart("Objective gap", "How far the objective lies above its minimum.",
		query{"sotto_objective_gap", "at the mean estimate"}, query{"sotto_average_gap", "of the running average"}))
}

func privacy(b *builder) {
	share := func(title, description string, queries ...query) *timeseries.PanelBuilder {
		return chart(title, description, queries...).Unit("percentunit").AxisSoftMin(0).AxisSoftMax(1).NoValue("no attack")
	}
	b.WithRow(dashboard.NewRowBuilder("Privacy"))
	b.WithPanel(chart("Certified ε", "Cumulative, for the worst agent, by dp's account or the certificate of a protocol's own noise. It is absent, never 0, where no guarantee holds.",
		query{"sotto_privacy_loss", "ε"}).Min(0).NoValue("no guarantee"))
	b.WithPanel(share("Gradients recovered", "The shares of the victims' gradients that the attack recovers. The verdict counts those that beat a blind guess tenfold.",
		query{"sotto_attack_counted", "beats a blind guess"}, query{"sotto_attack_leaked", "within 1%"}, query{"sotto_attack_roughly_leaked", "within 10%"}))
	b.WithPanel(logChart("Attack error", "The median of ‖guess − truth‖/‖truth‖. Lower means that more leaks.",
		query{"sotto_attack_relative_error", "attack"}, query{"sotto_attack_blind_relative_error", "blind guess"}).NoValue("no attack, or an exact one"))
	b.WithPanel(share("Directions recovered", "The share of the victims' gradients guessed with a cosine of at least 0.995, whatever their length.",
		query{"sotto_attack_directions_leaked", "directions"}))
	b.WithPanel(chart("Attack cosine", "The mean cosine between guessed and true gradients. Higher means that more leaks.",
		query{"sotto_attack_cosine", "cosine"}).AxisSoftMin(0).AxisSoftMax(1).NoValue("no attack"))
	b.WithPanel(share("Rows recognised", "The share of the victims whose guessed row fits one of their own best, and the share to expect with the owners shuffled.",
		query{"sotto_attack_rows_recognised", "recognised"}, query{"sotto_attack_rows_shuffled", "owners shuffled"}).NoValue("no attack on rows"))
}

func learning(b *builder) {
	const quarter = 6
	b.WithRow(dashboard.NewRowBuilder("Learning"))
	b.WithPanel(chart("Loss", "Of the mean estimate on the test rows, and the mean of each agent's own on its own rows, which does not rank protocols.",
		query{"sotto_test_loss", "test"}, query{"sotto_loss", "own rows"}).Span(quarter))
	b.WithPanel(chart("Accuracy", "Of the mean estimate, on the test rows if there are any. That of the worst agent comes at the end.",
		query{"sotto_accuracy", "accuracy"}, query{"sotto_accuracy_worst", "worst agent"}).Unit("percentunit").Max(1).Span(quarter))
	b.WithPanel(chart("Regret", "Against the best fixed point, and against the moving optimum.",
		query{"sotto_regret", "static"}, query{"sotto_dynamic_regret", "dynamic"}).Span(quarter))
	b.WithPanel(chart("Constraint violation", "By how much the constraints are broken.",
		query{"sotto_violation", "violation"}).Span(quarter))
}

func throughput(b *builder) {
	// Every Go program has the runtime's metrics: keep those of a Sotto.
	const ofSotto = " and on (job, instance) sotto_agents"
	rate := func(counter string) string { return "rate(" + counter + "[$__rate_interval])" }
	b.WithRow(dashboard.NewRowBuilder("Throughput"))
	b.WithPanel(chart("Rounds per second", "A live run is paced, so this is not its top speed.",
		query{rate("sotto_rounds_total"), "rounds"}).Unit("short").Min(0))
	b.WithPanel(chart("Messages per second", "On the simulated links.",
		query{rate("sotto_messages_total"), "sent"}, query{rate("sotto_messages_delivered_total"), "delivered"},
		query{rate("sotto_messages_dropped_total"), "dropped"}).Unit("short").Min(0))
	b.WithPanel(chart("Traffic", "Sent on the simulated links.",
		query{rate("sotto_sent_bytes_total"), "sent"}).Unit("Bps").Min(0))
	b.WithPanel(chart("Goroutines", "Under the actor engine, each agent is one.",
		query{"go_goroutines" + ofSotto, "goroutines"}).Unit("short").Min(0).Span(12).Height(6))
	b.WithPanel(chart("Memory", "The heap in use.",
		query{"go_memstats_heap_inuse_bytes" + ofSotto, "heap"}).Unit("bytes").Min(0).Span(12).Height(6))
}
