package sweep_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/sotto/sotto/internal/sweep"
)

func Example() {
	grid, err := sweep.Parse([]byte("{n: 10, rounds: 500, seeds: 3, vary: {protocol: [dgd, extra]}}"))
	if err != nil {
		log.Fatal(err)
	}
	dir, err := os.MkdirTemp("", "sweep")
	if err != nil {
		log.Fatal(err)
	}
	results, err := sweep.Run(context.Background(), grid, dir)
	if err != nil {
		log.Fatal(err)
	}
	for _, cell := range results.Cells {
		fmt.Println(cell.Values["protocol"], cell.Finished, cell.Stats["distance"].High < 1e-4)
	}
	if err := os.RemoveAll(dir); err != nil {
		log.Fatal(err)
	}
	// Output:
	// dgd 3 false
	// extra 3 true
}
