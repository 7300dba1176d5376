//go:build !linux

package memory

func ulimits() []Limit { return nil }

// SpareAddressSpace does nothing but on Linux.
func SpareAddressSpace() {}
