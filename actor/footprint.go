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

// A delivery uses most the block of the stack that begins so many bytes below the frame.
const belowFrame, cacheLine = 320, 64

func (f *footprint) prefetchStack() { kernel.PrefetchBlock(f.frame - belowFrame) }

func (f *footprint) prefetchRest() {
	twoLines := func(address uintptr) {
		kernel.Prefetch(address)
		kernel.Prefetch(address + cacheLine)
	}
	twoLines(f.frame - belowFrame - 2*cacheLine) // on either side of that block
	twoLines(f.frame - belowFrame + 8*cacheLine)
	twoLines(f.machine)
	kernel.PrefetchBlock(f.goroutine)
}
