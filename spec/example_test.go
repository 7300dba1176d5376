package spec_test

import (
	"fmt"

	"github.com/sotto/sotto/spec"
)

func Example() {
	momentum := spec.Kind{Name: "momentum", Params: []spec.Param{
		{Name: "beta", Default: "0.9", Range: spec.AtLeast(0).Below(1)},
		{Name: "warmup", Type: spec.Integer, Default: "10"},
	}}
	_, values, _ := spec.Parse("momentum:warmup=1e3", momentum)
	fmt.Println(values.Number("beta"), values.Int("warmup"))
	_, _, err := spec.Parse("momentum:beta=1", momentum)
	fmt.Println(err)
	// Output:
	// 0.9 1000
	// beta: 1 is outside the limits: it must be at least 0 and below 1
}
