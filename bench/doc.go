// Package bench holds the Go benchmarks, and beside them compare.py, which times
// Sotto against NumPy and SciPy. It exports nothing.
//
//	go test ./bench -run '^$' -bench .
//	python3 bench/compare.py
package bench
