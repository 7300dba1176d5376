package results

import (
	"io"
	"path/filepath"
	"strconv"

	"github.com/sotto/sotto/internal/outdir"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/sim"
)

// Tape writes tape.csv while a run goes on: a line for each payload that the adversary saw.
type Tape struct {
	w      io.Writer
	headed bool
	line   []byte
}

const tapeHeader = "round,phase,sender"

// Save calls run, which must lead to the calls of Add, unless the file cannot be made.
func (t *Tape) Save(dir string, run func()) error {
	return outdir.WriteFile(filepath.Join(dir, "tape.csv"), func(w io.Writer) error {
		t.w = w
		run()
		t.head(0)
		return nil
	})
}

// Add writes one exchange. The file's writer remembers any error.
func (t *Tape) Add(c *mailbox.Capture) {
	for k, sender := range c.Senders {
		width := len(c.Payloads) / len(c.Senders)
		t.head(width)
		t.line = appendRow(t.line[:0], c.Payloads[k*width:][:width], c.Round, c.Phase, int(sender))
		_, _ = t.w.Write(t.line)
	}
}

func (t *Tape) head(width int) {
	if !t.headed {
		t.headed = true
		_, _ = io.WriteString(t.w, tapeHeader+numbered("p", width)+"\n")
	}
}

// writeGuesses writes a line for each gradient that the attack guessed.
func writeGuesses(w io.Writer, r *sim.Result) error {
	if _, err := io.WriteString(w, "round,agent"+numbered("g", r.Dim)+"\n"); err != nil {
		return err
	}
	var line []byte
	for t := range r.Attack.Rounds {
		for _, v := range r.Victims {
			if g := v.Guess.Gradients; g.Known(t) {
				line = appendRow(line[:0], g.At(t), t, v.Agent)
				if _, err := w.Write(line); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// appendRow appends a line of whole numbers, of which there must be one, and then the others.
func appendRow(line []byte, numbers []float64, whole ...int) []byte {
	for _, n := range whole {
		line = append(strconv.AppendInt(line, int64(n), 10), ',')
	}
	return append(appendNumbers(line[:len(line)-1], numbers), '\n')
}
