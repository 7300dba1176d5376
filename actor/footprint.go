package actor

import (
	"reflect"
	"unsafe"

	"github.com/sotto/sotto/internal/kernel"
)

// footprint is where the memory lies that a delivery to an agent touches. Stacks
// compete for the same few sets of the cache, and among very many agents nothing
// stays cached. The addresses are hints for prefetching, and are never followed.
type footprint struct{ frame, goroutine, machine uintptr }

// locate is called once, on the agent's goroutine.
func (f *footprint) locate(m Machine) {
	f.goroutine = kernel.Goroutine()
	if v := reflect.ValueOf(m); v.Kind() == reflect.Pointer {
		f.machine = v.Pointer()
	}
}

// noteFrame is called after each delivery, since the stack may have moved.
func (f *footprint) noteFrame() {
	var frame byte
	f.frame = uintptr(unsafe.Pointer(&frame))
}

func (f *footprint) prefetchStack() {
	const below = 320 // bytes of the calls that the frame has made
	kernel.PrefetchBlock(f.frame - below)
}

func (f *footprint) prefetchRest() {
	kernel.PrefetchBlock(f.goroutine)
	kernel.Prefetch(f.machine)
	kernel.Prefetch(f.machine + 64)
}
