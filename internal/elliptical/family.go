// Package elliptical draws elliptical rows x = νu, where u is Gaussian with
// covariance Σ and ν is a positive random number that is independent of u.
package elliptical

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// A Family names the distribution of ν.
type Family string

// These are the families. ν² has mean 1 in all but StudentT and Cauchy.
const (
	StudentT Family = "t"        // ν² = df/χ²(df)
	Gaussian Family = "gaussian" // ν = 1
	Cauchy   Family = "cauchy"   // StudentT with df = 1
	Laplace  Family = "laplace"  // ν² is exponential
	K        Family = "k"        // ν² is gamma, with shape df
	Weibull  Family = "weibull"  // ν is Weibull, with shape df
)

// MinDF is the smallest df allowed. Below it ν leaves the range of a float64.
const MinDF = 0.1

// HasDF reports whether the family's distribution depends on df.
func (f Family) HasDF() bool { return f == StudentT || f == K || f == Weibull }

// radial returns a function that draws ν.
func (f Family) radial(df float64, source rand.Source) func() float64 {
	switch f {
	case Gaussian:
		return func() float64 { return 1 }
	case Cauchy:
		return StudentT.radial(1, source)
	case Laplace:
		return K.radial(1, source)
	case StudentT:
		precision := distuv.Gamma{Alpha: df / 2, Beta: df / 2, Src: source}
		return func() float64 { return 1 / math.Sqrt(precision.Rand()) }
	case K:
		texture := distuv.Gamma{Alpha: df, Beta: df, Src: source}
		return func() float64 { return math.Sqrt(texture.Rand()) }
	case Weibull:
		return distuv.Weibull{K: df, Lambda: 1 / math.Sqrt(math.Gamma(1+2/df)), Src: source}.Rand
	}
	panic("elliptical: unknown family " + f)
}
