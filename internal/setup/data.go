package setup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/datafile"
	"github.com/sotto/sotto/internal/dataset"
	"github.com/sotto/sotto/internal/input"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/scenario"
)

// dataParts is the keys about data, parsed.
type dataParts struct {
	byClasses bool            // the number of classes is to choose the problem
	inline    *dataset.Source // nil unless the scenario holds rows
	scale     part[dataset.Scale]
	partition part[catalog.Dealer]
}

// readDataKeys returns the scenario less the keys about data that do not apply.
// The fit is nil unless the problem is on data.
func readDataKeys(r *reader, s scenario.Scenario, fit *catalog.Fit, byClasses bool) (scenario.Scenario, dataParts) {
	d, defaultScale := dataParts{byClasses: byClasses}, "none"
	if fit == nil && len(s.Data) > 0 {
		s.Scale = "" // the warning about data says enough
	}
	drop(r, "data", &s.Data, fit == nil && len(s.Data) > 0)
	drop(r, "test", &s.Test, fit == nil && len(s.Test) > 0)
	drop(r, "holdout", &s.Holdout, fit == nil && s.Holdout > 0)
	onFiles := dataset.IsFiles(s.Data)
	if onFiles {
		defaultScale = fit.DefaultScale()
	} else {
		drop(r, "label", &s.Label, s.Label != "")
		drop(r, "header", &s.Header, s.Header != "")
		drop(r, "ignore", &s.Ignore, len(s.Ignore) > 0)
		drop(r, "classes", &s.Classes, len(s.Classes) > 0)
	}
	if r.err = cmp.Or(r.err, checkTestKey(s)); r.err == nil && dataset.IsInline(s.Data) {
		d.inline, r.err = dataset.ReadInline(s.Data[0], s.Test)
	}
	d.scale = read(r, onFiles, "scale", s.Scale, defaultScale, catalog.Scales)
	d.partition = read(r, fit != nil && (d.inline == nil || !d.inline.Owned()), "partition", s.Partition, "iid", catalog.Partitions)
	switch {
	case r.err != nil || d.partition.Name != catalog.ByColumn:
	case !onFiles:
		r.err = errors.New("partition: column takes the agents from a file: give one with -data, or choose another partition")
	case strings.TrimSpace(d.partition.Values.Text("name")) == "":
		r.err = errors.New("partition: column needs the column's name or number, as in -partition column:name=site")
	}
	return s, d
}

func checkTestKey(s scenario.Scenario) error {
	switch {
	case len(s.Test) == 0:
	case len(s.Data) == 0:
		return errors.New("test: there is no data to train on: give it with -data, or test on synthetic rows with -holdout")
	case s.Holdout > 0:
		return errors.New("test and holdout both give the test rows: leave one out")
	case dataset.IsInline(s.Test) != dataset.IsInline(s.Data):
		return errors.New("test: give the test rows as data gives the others: both as files, or both written out")
	}
	return nil
}

// readRows returns the user's rows as they are written, or nil if there are none.
func readRows(ctx context.Context, p *parts, files *Files) (*dataset.Source, error) {
	s := p.scenario
	if !dataset.IsFiles(s.Data) {
		return p.inline, nil
	}
	header, err := datafile.ParseHeader(s.Header)
	if err != nil {
		return nil, input.About("header", err)
	}
	labels, columns := p.problem.Is.Fit.Labels(), p.problem.Values.Int("dim")
	if p.problem.Values.Bool("intercept") {
		columns--
	}
	return dataset.Read(ctx, s.Data, datafile.Options{
		Label: s.Label, Ignore: s.Ignore, Classes: s.Classes, Test: s.Test, Owner: p.partition.Values.Text("name"), Header: header, Dim: columns,
		Regression: labels == dataset.Numbers, Multiclass: labels == dataset.ClassNumbers || p.byClasses,
	}, &files.tables)
}

// splitRows sets the test rows apart, and scales all rows by the others.
func splitRows(ctx context.Context, p *parts, source *dataset.Source, warn func(string)) (*dataset.Split, error) {
	scale, err := catalog.ScaleOf(p.scale.Part)
	if err != nil {
		return nil, input.About("scale", err)
	}
	labels := p.problem.Is.Fit.Labels()
	split, err := source.Split(ctx, dataset.Plan{
		Holdout: p.scenario.Holdout, Seed: p.seed, Labels: labels, Scale: scale, Intercept: p.problem.Values.Bool("intercept"),
	})
	if err == nil && split.Shortened && labels == dataset.Numbers && p.scenario.Scale == "" {
		warn("the default scaling divides each row by its norm but leaves its label, which changes the regression: " +
			"use -scale max to fit the data as it is, or -scale unit-rows to keep this")
	}
	return split, err
}

// syntheticRows returns the rows of a scenario that gives none.
func syntheticRows(ctx context.Context, p *parts, size size, warn func(string)) (*dataset.Split, error) {
	fit, v := p.problem.Is.Fit, p.problem.Values
	switch {
	case fit.Net:
		return dataset.Generated(catalog.SyntheticClasses(v, size.net, size.agents, p.seed), size.net.Classes).Split(ctx, dataset.Plan{
			Holdout: p.scenario.Holdout, Seed: p.seed, Labels: dataset.ClassNumbers,
		})
	case v.Bool("intercept") && size.dim == 1:
		return nil, errors.New("dim counts the intercept, so 1 leaves no column: give at least 2")
	}
	return splitRows(ctx, p, dataset.Generated(fit.Synthetic(v, size.agents, size.dim, p.seed), 0), warn)
}

// fitRows deals the rows to the agents, and builds the model on them. Without rows it generates some.
func fitRows(ctx context.Context, p *parts, rows *dataset.Split, size size, warn func(string)) (_ problem.Problem, _ *dataset.Split, err error) {
	fit, v := p.problem.Is.Fit, p.problem.Values
	limit := v.Int("rows")
	if rows == nil {
		if rows, err = syntheticRows(ctx, p, size, warn); err != nil {
			return nil, nil, err
		}
		limit = 0
	}
	dealt, err := rows.Deal(size.agents, limit, func(train problem.Rows) ([]int, error) {
		return p.partition.Is(p.partition.Values, train, size.agents, p.seed)
	})
	if err != nil {
		return nil, nil, err
	}
	if unused := dealt.Summary.Unused; unused > 0 {
		warn(fmt.Sprintf("%d rows of the data are not used, because of the problem's rows=%d: leave that out to use them all", unused, limit))
	}
	if fit.Net {
		fitted, err := catalog.FitNet(v, size.net, dealt.Train, dealt.Owner, size.agents)
		return fitted, dealt, err
	}
	fitted, err := problem.NewEmpirical(dealt.Train, dealt.Owner, size.agents, fit.Model(v, dealt.Sizes, p.protocol.Is.Needs.Oracle))
	return fitted, dealt, err
}

// warnOfPreparation says what a run's ε leaves out because it was taken from the rows before the rounds.
func (r *Run) warnOfPreparation() {
	if r.Data == nil {
		return
	}
	if r.Data.Fitted {
		public := "-scale max:by=BOUND"
		if r.Data.Scaling.UnitRows {
			public = "-scale unit-rows:by=BOUND or " + public
		}
		r.Setting.Warn(Uncovered + "the scaling, which was taken from the data: one outlier changes every agent's rows, so more can leak than ε says. " +
			"Give a public bound with " + public + ", or use -scale none")
	}
	if r.Data.HasCategories() {
		r.Setting.Warn(Uncovered + "the categories, which were taken from the data: a value that only one row has adds a feature, and so gives that row away. " +
			"Unless every value is public, write the text columns as columns of 0 and 1, and use -scale max:by=BOUND or -scale none")
	}
}
