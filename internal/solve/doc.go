// Package solve minimises convex functions on one core, to high accuracy.
package solve
