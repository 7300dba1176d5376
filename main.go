// Sotto runs privacy-preserving distributed optimization on a simulated
// network, attacks it, and measures what leaks. Run it with -h for help.
package main

import (
	"os"

	"github.com/sotto/sotto/cli"
	"github.com/sotto/sotto/internal/memory"
)

func main() {
	memory.SpareAddressSpace()
	os.Exit(cli.Main())
}
