package tree

import (
	"bytes"
	"context"

	"github.com/sotto/sotto/internal/memory"
)

// cost is the bytes that reading a document takes: for each of its bytes, and for each mark that may start a value.
type cost struct {
	perByte, perMark float64
	marks            []string
}

var (
	jsonCost = cost{4, 300, []string{",", "["}}
	yamlCost = cost{24, 1000, []string{",", "[", "{", "\n", "- ", ": ", "? ", "&", "*", "!", `"`, "'"}}
)

// aliasedValueBytes is the cost of a value that an alias repeats, which is written out later.
const aliasedValueBytes = 100

// claim refuses a document that would not fit in memory.
func (c cost) claim(text []byte) error {
	need := c.perByte * float64(len(text))
	for _, mark := range c.marks {
		need += c.perMark * float64(bytes.Count(text, []byte(mark)))
	}
	return newGrowth().Reach(context.Background(), need)
}

func newGrowth() *memory.Growth {
	return &memory.Growth{What: "reading its lists", Fix: "give large lists as files, under graph, weights or data"}
}
