package main

import (
	"bytes"
	"image"
	"testing"

	"github.com/sotto/sotto/metrics"
)

func TestEmbeddedDashboardIsCurrent(t *testing.T) {
	want, err := generate()
	if err != nil {
		t.Fatal(err)
	}
	if got := bytes.ReplaceAll(metrics.Dashboard(), []byte("\r\n"), []byte("\n")); !bytes.Equal(got, want) {
		t.Error("metrics/dashboard.json is out of date: run go generate ./metrics")
	}
	if bytes.Contains(want, []byte("__inputs")) {
		t.Error("the dashboard has inputs, which provisioning leaves unfilled")
	}
}

func TestPanelsFitTheGridAndUseTheVariable(t *testing.T) {
	built, err := board().Build()
	if err != nil {
		t.Fatal(err)
	}
	var taken []image.Rectangle
	for _, item := range built.Panels {
		p := item.Panel
		if p == nil {
			continue
		}
		if *p.Datasource.Uid != "${"+built.Templating.List[0].Name+"}" {
			t.Errorf("%s reads from %s", *p.Title, *p.Datasource.Uid)
		}
		at := p.GridPos
		place := image.Rect(int(at.X), int(at.Y), int(at.X+at.W), int(at.Y+at.H))
		for _, other := range taken {
			if place.Max.X > 24 || place.Overlaps(other) {
				t.Errorf("%s at %v is off the grid or overlaps %v", *p.Title, place, other)
			}
		}
		taken = append(taken, place)
	}
}
