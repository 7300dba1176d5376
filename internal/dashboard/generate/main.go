// Generate writes the Grafana dashboard that package metrics embeds. It is a
// program of its own so that Grafana's SDK stays out of the sotto binary.
//
// After a change, run: go generate ./metrics
package main

import (
	"encoding/json"
	"log"
	"os"

	"github.com/sotto/sotto/internal/outdir"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: generate FILE")
	}
	content, err := generate()
	if err == nil {
		err = outdir.WriteBytes(os.Args[1], content)
	}
	if err != nil {
		log.Fatal(err)
	}
}

// schemaVersion is the newest that the Grafana of the compose files knows. The SDK's
// own differs only in how hidden series are marked, and the dashboard hides none.
const schemaVersion = 41

func generate() ([]byte, error) {
	built, err := board().Build()
	if err != nil {
		return nil, err
	}
	built.SchemaVersion = schemaVersion
	for i, item := range built.Panels {
		if id := uint32(i + 1); item.Panel != nil {
			item.Panel.Id = &id
		} else {
			item.RowPanel.Id = id
		}
	}
	content, err := json.MarshalIndent(built, "", "  ")
	return append(content, '\n'), err
}
