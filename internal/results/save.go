// Package results presents a run: as a result folder, as a report page, and as
// a few lines of text.
package results

import (
	"encoding/json"
	"io"
	"path/filepath"
	"strconv"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/internal/outdir"
	"github.com/sotto/sotto/sim"
)

// Save writes a run's files into a folder that exists. It writes summary.json
// last, so that a folder which has it is complete.
func Save(dir string, r *sim.Result) error {
	memory.MakeRoom(Need(r).Bytes)
	var group errgroup.Group
	for name, write := range map[string]func(io.Writer) error{
		"scenario.yaml": func(w io.Writer) error { _, err := io.WriteString(w, r.Scenario.String()); return err },
		"trace.csv":     func(w io.Writer) error { return WriteTrace(w, r.Trace) },
		"estimates.csv": func(w io.Writer) error { return writeEstimates(w, r) },
	} {
		group.Go(func() error { return outdir.WriteFile(filepath.Join(dir, name), write) })
	}
	if r.Attack != nil {
		group.Go(func() error {
			return outdir.WriteFile(filepath.Join(dir, "guesses.csv"), func(w io.Writer) error { return writeGuesses(w, r) })
		})
	}
	group.Go(func() error { return saveModel(dir, r) })
	exposure := r.Exposure()
	if exposure != nil {
		group.Go(func() error {
			return outdir.WriteFile(filepath.Join(dir, "exposure.csv"), func(w io.Writer) error { return writeExposure(w, exposure) })
		})
	}
	group.Go(func() error { return pageWith(r, exposure).Save(dir) })
	if err := group.Wait(); err != nil {
		return err
	}
	return outdir.WriteFile(filepath.Join(dir, "summary.json"), func(w io.Writer) error { return WriteJSON(w, r.Summary) })
}

// Need is the memory that [Save] takes for a run, which need not have begun.
func Need(r *sim.Result) memory.Need {
	const (
		number, feature = 200, 800 // bytes, since JSON is put together whole, and then indented
		left            = 80       // of the run, for each coordinate of each agent
	)
	bytes := float64(r.Dim) * (number + left*float64(r.Agents))
	if r.Data != nil {
		bytes += feature * float64(r.Data.Columns)
	}
	return memory.Need{Bytes: bytes, What: "saving the results", Fix: "use fewer dimensions, or leave out -out"}
}

// WriteJSON writes a value as indented JSON.
func WriteJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// WriteTrace writes trace.csv: the round, the metrics, and the traffic so far.
func WriteTrace(w io.Writer, t sim.Trace) error {
	if _, err := io.WriteString(w, "round,"+strings.Join(t.Metrics, ",")+",messages,bytes\n"); err != nil {
		return err
	}
	var line []byte
	for _, row := range t.Rows {
		line = appendNumbers(strconv.AppendInt(line[:0], int64(row.Round), 10), row.Values)
		line = strconv.AppendInt(append(line, ','), row.Messages.Sent, 10)
		line = strconv.AppendInt(append(line, ','), row.Messages.Bytes, 10)
		if _, err := w.Write(append(line, '\n')); err != nil {
			return err
		}
	}
	return nil
}

func writeEstimates(w io.Writer, r *sim.Result) error {
	if _, err := io.WriteString(w, "agent"+numbered("x", r.Dim)+"\n"); err != nil {
		return err
	}
	var line []byte
	for agent, x := range r.Estimates {
		line = append(appendNumbers(strconv.AppendInt(line[:0], int64(agent), 10), x), '\n')
		if _, err := w.Write(line); err != nil {
			return err
		}
	}
	return nil
}

// numbered returns the header cells ",x0,x1,..." of a vector.
func numbered(prefix string, count int) string {
	var b strings.Builder
	for k := range count {
		b.WriteString("," + prefix + strconv.Itoa(k))
	}
	return b.String()
}

func appendNumbers(line []byte, numbers []float64) []byte {
	for _, v := range numbers {
		line = outdir.AppendNumber(append(line, ','), v)
	}
	return line
}
