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
	const below, above = 320, 192 // bytes around the frame
	kernel.Prefetch(f.frame-below, below+above)
}

func (f *footprint) prefetchRest() {
	const goroutineRecord, machineStart = 448, 128 // bytes
	kernel.Prefetch(f.goroutine, goroutineRecord)
	kernel.Prefetch(f.machine, machineStart)
}
