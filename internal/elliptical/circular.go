package elliptical

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// Circular returns the shape of circular complex rows with the real covariance Σ. Its rows hold
// each real part and then its imaginary part, which are independent and have Σ/2 each.
func Circular(shape Shape) Shape { return circular{shape} }

type circular struct{ part Shape }

func (c circular) Dim() int { return 2 * c.part.Dim() }

func (c circular) At(i, j int) float64 {
	if i%2 != j%2 {
		return 0
	}
	return c.part.At(i/2, j/2) / 2
}

func (c circular) draw(rows *mat.Dense, random *rand.Rand) {
	parts := mat.NewDense(2*rows.RawMatrix().Rows, c.part.Dim(), nil)
	c.part.draw(parts, random)
	rows.Apply(func(i, j int, _ float64) float64 { return parts.At(2*i+j%2, j/2) / math.Sqrt2 }, rows)
}
