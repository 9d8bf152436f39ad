package tails

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
)

// MaxDF stands for infinity: tails no heavier than a Gaussian's have no finite
// maximum-likelihood df.
const MaxDF = 1000

type student struct {
	location, scale, df float64
}

// A likelihood is the mean log-likelihood, less a constant, with its gradient
// and negated Hessian in location/scale, log scale and log df.
type likelihood struct {
	value       float64
	gradient    *mat.VecDense
	information *mat.SymDense
}

func (s student) likelihood(x []float64) likelihood {
	const far = 1e100 // z² would overflow, and all terms but the logarithm have reached their limits
	v := s.df
	// These are sums for the gradient g and the Hessian h, in location M, scale S and df V.
	var logs, gM, gS, hMM, hMS, hSS, hMV, hSV float64
	for _, value := range x {
		z := (value - s.location) / s.scale
		if math.Abs(z) > far {
			logs += 2 * math.Log(math.Abs(z)/far)
			z = math.Copysign(far, z)
		}
		square := z * z
		inverse := 1 / (v + square)
		weight := (v + 1) * inverse
		weightByDF := (square - 1) * inverse * inverse
		logs += math.Log1p(square / v)
		gM += weight * z
		gS += weight * square
		hMM += weight * (v - square) * inverse
		hMS += weight * z * inverse
		hSS += weight * square * inverse
		hMV += weightByDF * z
		hSV += weightByDF * square
	}
	n := float64(len(x))
	logs, gS, hSV = logs/n, gS/n, hSV/n

	upper, _ := math.Lgamma((v + 1) / 2)
	lower, _ := math.Lgamma(v / 2)
	gV := (mathext.Digamma((v+1)/2) - mathext.Digamma(v/2) - logs + (gS-1)/v) / 2
	hVV := (trigamma((v+1)/2)-trigamma(v/2))/4 + (gS/(v*(v+1))+hSV/v-(gS-1)/(v*v))/2
	return likelihood{
		value:    upper - lower - math.Log(v)/2 - math.Log(s.scale) - (v+1)/2*logs,
		gradient: mat.NewVecDense(3, []float64{gM / n, gS - 1, v * gV}),
		information: mat.NewSymDense(3, []float64{
			hMM / n, 2 * v * hMS / n, -v * hMV / n,
			0, 2 * v * hSS / n, -v * hSV,
			0, 0, -v*v*hVV - v*gV,
		}),
	}
}

func trigamma(x float64) float64 { return mathext.Zeta(2, x) }

// newton returns the Newton step and the inverse of the damped information. free is
// 3 to vary all parameters, or 2 to hold df fixed. ok is false if the damped
// information is not positive definite.
func (l likelihood) newton(free int, damping float64) (step [3]float64, inverse *mat.SymDense, ok bool) {
	inverse = mat.NewSymDense(free, nil)
	inverse.CopySym(l.information)
	for i := range free {
		inverse.SetSym(i, i, inverse.At(i, i)+damping)
	}
	var factor mat.Cholesky
	if !factor.Factorize(inverse) || factor.InverseTo(inverse) != nil {
		return step, nil, false
	}
	mat.NewVecDense(free, step[:free]).MulVec(inverse, l.gradient.SliceVec(0, free))
	return step, inverse, true
}

// moved returns s after the step, shortened so that no parameter moves by more than 1.
func (s student) moved(step [3]float64) student {
	longest := max(1, math.Abs(step[0]), math.Abs(step[1]), math.Abs(step[2]))
	return student{
		location: s.location + s.scale*step[0]/longest,
		scale:    s.scale * math.Exp(step[1]/longest),
		df:       min(s.df*math.Exp(step[2]/longest), MaxDF),
	}
}

// fitStudent maximises the likelihood of values centred near 0 by damped Newton
// steps, and returns df with its standard error from the observed information.
// On repeated values the likelihood grows without bound as the scale shrinks;
// ok is false if there is no local maximum on the way there.
func fitStudent(x []float64, spread float64) (df, standardError float64, ok bool) {
	const (
		maxSteps  = 200
		tolerance = 1e-5 // of the last step, which leaves an error of about its square
		rounding  = 1e-11
	)
	n := float64(len(x))
	fit := student{scale: spread, df: 4}
	here, damping := fit.likelihood(x), 0.0
	for range maxSteps {
		free := 3
		if fit.df == MaxDF && here.gradient.AtVec(2) >= 0 {
			free = 2
		}
		step, inverse, ok := here.newton(free, 0)
		if ok && max(math.Abs(step[0]), math.Abs(step[1]), math.Abs(step[2])) < tolerance {
			if free == 2 { // at the Gaussian, 1/df has the variance 2/(3n)
				return MaxDF, MaxDF * MaxDF * math.Sqrt(2/(3*n)), true
			}
			return fit.moved(step).df, fit.df * math.Sqrt(inverse.At(2, 2)/n), true
		}
		if step, _, ok = here.newton(free, damping); ok {
			next := fit.moved(step)
			if there := next.likelihood(x); there.value >= here.value-rounding {
				fit, here, damping = next, there, damping/10
				continue
			}
		}
		damping = max(10*damping, 1e-6)
	}
	return 0, 0, false
}

// waldInterval returns df ± 1.96 standard errors. Where that would reach 0, the
// data do not rule out a Gaussian, and the interval is Wald's on 1/df instead.
func waldInterval(df, standardError float64) (low, high float64) {
	halfWidth := 1.959963984540054 * standardError
	if halfWidth >= df {
		return df / (1 + halfWidth/df), MaxDF
	}
	return df - halfWidth, min(df+halfWidth, MaxDF)
}
