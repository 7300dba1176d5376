package textfile

import (
	"errors"
	"strings"
	"testing"

	"github.com/sotto/sotto/internal/memory"
)

func TestUnpackingPastTheMemoryIsNoDamage(t *testing.T) {
	packed := []byte(pack(t, strings.Repeat("0", 5*memory.MiB)))
	for _, trusted := range []int64{memory.MiB / 2, trustedSize} {
		_, err := gunzip(memory.Within(t.Context(), 4*memory.MiB), packed, trusted, maxSize)
		if !errors.Is(err, memory.ErrShort) || strings.Contains(err.Error(), "damaged") {
			t.Errorf("trusting %d bytes: %v", trusted, err)
		}
	}
}
