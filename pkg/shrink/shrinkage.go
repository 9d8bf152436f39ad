package shrink

import "math"

// moments describe a weighted scatter Σ wᵢsᵢsᵢᵀ of n unit rows.
type moments struct {
	n, p        float64
	sum         float64 // Σ wᵢ, which is its trace
	sumSquares  float64 // Σ wᵢ²
	squaredNorm float64 // its squared Frobenius norm
	field       field
}

// traceSquare returns tr W².
func (m moments) traceSquare() float64 { return m.p * m.p * m.squaredNorm / (m.sum * m.sum) }

// concentration returns Σ wᵢ² for weights that sum to 1.
func (m moments) concentration() float64 { return m.sumSquares / (m.sum * m.sum) }

// scatterScale returns the β for which Σ = β Σ wᵢsᵢsᵢᵀ + αI has trace p.
func (m moments) scatterScale(alpha float64) float64 { return (1 - alpha) * m.p / m.sum }

// A shrinkage holds the coefficients of one step of Tyler's map,
//
//	Σ = β Σ wᵢsᵢsᵢᵀ + αI,   wᵢ = 1/qᵢ.
//
// The fits differ in how they form the sum, but all take the coefficients from here.
type shrinkage struct {
	rule        Rule // resolved, for use in the next step
	moments     moments
	alpha, beta float64
}

// shrinkage returns the coefficients for a scatter with the moments m. The
// paper's rule fixes ρ in the first step, where the weights are equal, so each
// later step must use the rule that the one before returned.
func (r Rule) shrinkage(m moments) shrinkage {
	r = r.resolve(m)
	alpha := r.identityWeight(m)
	return shrinkage{r, m, alpha, m.scatterScale(alpha)}
}

// identityWeight returns α for a resolved rule.
func (r Rule) identityWeight(m moments) float64 {
	if r.kind == calibratedRule {
		m := m.native()
		t := m.p
		// Each row's product with itself adds p²wᵢ² to tr W², whatever Σ is. A single row leaves nothing else.
		if squares := m.concentration(); m.n > 1 && squares < 1 {
			t = max(m.p, (m.traceSquare()-m.p*m.p*squares)/(1-squares))
		}
		return m.coefficient(t)
	}
	// The paper's two steps: A = (1−ρ)(p/n) Σ sᵢsᵢᵀ/qᵢ + ρI, and Σ = A/c with c = tr A/p.
	rho := r.value
	c := (1-rho)*m.sum/m.n + rho
	return rho / c
}

// shownError returns the least fraction of the error that the residual may show, or 1 if no rows crowd.
//
// When many rows crowd into a few directions, as a stuck sensor's do, α falls far below ρ. The rows
// then say nothing about the sizes of those directions beside each other. Only the shrinkage does,
// and a step removes as little as α/λ of that error, where λ is the second largest eigenvalue of Σ.
// Equal rows share one leverage of at most 1, so if each row has more than a half, none are equal.
func (s shrinkage) shownError() float64 {
	if s.alpha >= s.rho()/2 || s.beta > 0.5 {
		return 1
	}
	p, square := s.moments.p, s.moments.traceSquare()
	// The eigenvalues sum to p, and the largest lies between tr W²/p and √tr W², which bounds the second.
	second := min(math.Sqrt(square), max(0, p-square/p))
	return s.alpha / (s.alpha + second)
}

func (s shrinkage) meanWeight() float64 { return s.moments.sum / s.moments.n }

func (s shrinkage) rho() float64 {
	if s.rule.kind != calibratedRule {
		return s.rule.value
	}
	return s.alpha * s.meanWeight() / (1 - s.alpha + s.alpha*s.meanWeight()) // α = ρ/c, solved for ρ
}

// estimate returns the result of a fit whose last step was s, and gave c.
func (s shrinkage) estimate(c *Covariance, rows, iterations int) *Estimate {
	return &Estimate{
		Covariance: c, Rho: s.rho(), Rows: rows, ZeroRows: rows - int(s.moments.n), Iterations: iterations,
		leverage: s.beta, meanWeight: s.meanWeight(),
	}
}
