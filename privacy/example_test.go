package privacy_test

import (
	"fmt"

	"github.com/sotto/sotto/privacy"
)

func Example() {
	// The least noise that keeps 1,000 clipped gradients within ε = 2 at δ = 1e-5.
	m := privacy.CalibrateGaussian(1, 2, 1e-5, 1000)
	fmt.Printf("sigma %.1f\n", m.Sigma)
	fmt.Printf("ε %.3f after 250 gradients, %.3f after 1,000\n", m.Epsilon(250), m.Epsilon(1000))
	// Output:
	// sigma 126.1
	// ε 0.929 after 250 gradients, 2.000 after 1,000
}
