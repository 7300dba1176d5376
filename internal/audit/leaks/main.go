// Command leaks attacks the library's private protocols, and prints their table in docs/findings.md.
//
//	go run ./internal/audit/leaks [PROTOCOL...]
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/sotto/sotto/internal/audit"
	"github.com/sotto/sotto/internal/verdict"
	"github.com/sotto/sotto/sim"
)

func main() {
	protocols := os.Args[1:]
	if len(protocols) == 0 {
		protocols = strings.Fields("decor zip-dl huang wang-nedic wang-poor pdmm muffliato gopa mo-murray decomposed-consensus")
	}
	fmt.Println("| protocol | an eavesdropper on every link | one curious agent | all of one victim's neighbours |\n| --- | --- | --- | --- |")
	for _, protocol := range protocols {
		cells, err := attack(context.Background(), protocol)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("| `%s` | %s |\n", protocol, strings.Join(cells, " | "))
	}
}

// attack returns what leaks from a protocol on its defaults, under each adversary.
func attack(ctx context.Context, protocol string) (cells []string, err error) {
	const victim = 0
	brief, err := sim.Run(ctx, sim.Scenario{Protocol: protocol, Rounds: 2, Attack: "replica"}, sim.Options{})
	if err != nil {
		return nil, err
	}
	neighbours := strings.ReplaceAll(strings.Trim(fmt.Sprint(brief.Exposure().Graph.In(victim)), "[]"), " ", "/")
	work, err := audit.Prepare(ctx, []sim.Scenario{
		{Protocol: protocol, Attack: "replica", Adversary: "eavesdropper"},
		{Protocol: protocol, Attack: "replica", Adversary: "curious"},
		{Protocol: protocol, Attack: "replica", Adversary: "curious:agents=" + neighbours, Victims: []int{victim}},
	}, audit.Options{})
	if err != nil {
		return nil, err
	}
	r, err := work.Run(ctx)
	if err != nil {
		return nil, err
	}
	for _, row := range r.Rows {
		cells = append(cells, cell(row))
	}
	return cells, nil
}

func cell(row audit.Row) string {
	text := string(row.Outcome)
	if row.Outcome.Leaks() {
		text = fmt.Sprintf("**%s**: `%s` %.2f, %d of %d exposed", text, row.DecidedBy, *row.DecidingValue, len(row.Exposed), row.Attacked)
	}
	if row.Outcome != verdict.NotTested {
		text += fmt.Sprintf("; error %.2g", *row.RelativeError)
	}
	if row.Epsilon != nil {
		text += fmt.Sprintf("; ε %.3g", *row.Epsilon)
	}
	return text
}
