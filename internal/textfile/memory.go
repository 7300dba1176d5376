package textfile

import (
	"context"
	"strings"

	"github.com/sotto/sotto/internal/memory"
)

// Claim refuses to read on if there is no memory for so many more bytes. Its error does not name the file.
func Claim(ctx context.Context, bytes float64) error { return NewGrowth().Reach(ctx, bytes) }

// NewGrowth returns the claims of a reader that gathers what a file holds.
func NewGrowth() *memory.Growth {
	return &memory.Growth{What: "reading on", Fix: "use a part of the file"}
}

// ClaimParts refuses a file if there is no memory to split up the longest of its parts, such as its lines.
func (f *File) ClaimParts(ctx context.Context, separator string, bytesPerByte float64) error {
	longest := 0
	for part := range strings.SplitSeq(f.Text, separator) {
		longest = max(longest, len(part))
	}
	if err := Claim(ctx, bytesPerByte*float64(longest)); err != nil {
		return f.Errorf(0, "%w", err)
	}
	return nil
}

// ClaimLines is ClaimParts for a format whose lines are split into words.
func (f *File) ClaimLines(ctx context.Context) error { return f.ClaimParts(ctx, "\n", 16) }
