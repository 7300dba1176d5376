package memory

import "context"

// Room returns the most bytes that one piece of work can have, with nothing beside it.
func Room(ctx context.Context) float64 {
	room := processLimit().room()
	if budget, ok := ctx.Value(budgetKey{}).(Limit); ok {
		return min(room, budget.room())
	}
	return room
}
