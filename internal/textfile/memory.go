package textfile

import (
	"context"

	"github.com/sotto/sotto/internal/memory"
)

// Claim refuses to read on if there is no memory for so many more bytes. Its error does not name the file.
func Claim(ctx context.Context, bytes float64) error { return NewGrowth().Reach(ctx, bytes) }

// NewGrowth returns the claims of a reader that gathers what a file holds.
func NewGrowth() *memory.Growth {
	return &memory.Growth{What: "reading on", Fix: "use a part of the file"}
}
