package sim

import (
	"context"
	"fmt"
	"sync"

	"github.com/sotto/sotto/internal/datafile"
	"github.com/sotto/sotto/internal/graphfile"
	"github.com/sotto/sotto/spec"
)

// Files keeps the data and graph files that runs have read, so that each is
// read once. The zero value is ready, and runs may share it at once.
type Files struct {
	tables memo[*datafile.Table]
	graphs memo[*graphfile.Graph]
}

func (f *Files) table(ctx context.Context, paths []string, options datafile.Options) (*datafile.Table, error) {
	return f.tables.get(fmt.Sprintf("%q %#v", paths, options), func() (*datafile.Table, error) {
		return datafile.Read(ctx, paths, options)
	})
}

func (f *Files) graph(ctx context.Context, file spec.Values) (*graphfile.Graph, error) {
	var options graphfile.Options
	if file.Has("directed") {
		options.Directed = new(file.Bool("directed"))
	}
	return f.graphs.get(fmt.Sprintf("%q %q", file.Text("path"), file.Text("directed")), func() (*graphfile.Graph, error) {
		return graphfile.Read(ctx, file.Text("path"), options)
	})
}

// memo remembers what was read, but not a failure.
type memo[T any] struct {
	mu   sync.Mutex
	read map[string]T
}

func (m *memo[T]) get(key string, read func() (T, error)) (T, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if value, ok := m.read[key]; ok {
		return value, nil
	}
	value, err := read()
	if err == nil {
		if m.read == nil {
			m.read = map[string]T{}
		}
		m.read[key] = value
	}
	return value, err
}
