package shrink

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"
)

// coefficient is the paper's ρ for n rows of p features, where t stands for
// tr Σ² of the trace-normalised covariance.
func coefficient(n, p, t float64) float64 {
	if p == 1 {
		return 1 // the formula is 0/0, and every ρ gives [1]
	}
	return min(1, (p*p+(1-2/p)*t)/((p*p-n*p-2*n)+(n+1+2*(n-1)/p)*t))
}

// A Rule chooses ρ. All but FixedRho put an estimate T of tr Σ² into
//
//	ρ(T) = [p² + (1−2/p)T] / [(p² − np − 2n) + (n + 1 + 2(n−1)/p)T].
//
// For complex rows it is a/(a + n(1 + 1/p)(T − p)) instead, where a = p² − T/p.
//
// The zero Rule is the paper's: T = tr R², where R = (p/n) Σ sᵢsᵢᵀ.
type Rule struct {
	kind  ruleKind
	value float64 // ρ, or T for the oracle
	p     int     // of the oracle's matrix
	truth *mat.SymDense
}

type ruleKind int

// These numbers are part of the stored form of Rounds, so they must not change.
const (
	paperRule ruleKind = iota
	fixedRule
	calibratedRule
	oracleRule
	ledoitWolfRule
)

// FixedRho returns the rule that gives rho, which must lie in [0, 1]. At 0 the
// estimator is Tyler's maximum-likelihood one.
func FixedRho(rho float64) Rule { return Rule{kind: fixedRule, value: rho} }

// LedoitWolfRho returns the rule that takes T from the [LedoitWolf] estimate of the rows.
func LedoitWolfRho() Rule { return Rule{kind: ledoitWolfRule} }

// OracleRho returns the rule that takes T from the true covariance, which may
// have any scale. It is in the data's own units, whatever Options.Scale is. A fit
// with it fails unless truth is p×p.
func OracleRho(truth mat.Symmetric) Rule {
	return Rule{kind: oracleRule, truth: inUnits(truth, nil)}.inUnits(nil)
}

// inUnits returns the rule for rows that have been divided by scale, which may be nil.
func (r Rule) inUnits(scale []float64) Rule {
	if truth := r.truth; truth != nil {
		if scale != nil {
			truth = inUnits(truth, scale)
		}
		r.p = truth.SymmetricDim()
		relativeNorm := float64(r.p) * mat.Norm(truth, 2) / mat.Trace(truth)
		r.value = relativeNorm * relativeNorm
	}
	return r
}

// inUnits returns, as a new matrix, the covariance of rows that have been divided by scale.
func inUnits(sigma mat.Symmetric, scale []float64) *mat.SymDense {
	scaled := mat.NewSymDense(sigma.SymmetricDim(), nil)
	scaled.CopySym(sigma)
	for i := range scale {
		for j := i; j < len(scale); j++ {
			scaled.SetSym(i, j, scaled.At(i, j)/scale[i]/scale[j])
		}
	}
	return scaled
}

// CalibratedRho returns a rule that corrects the paper's for small n. It removes
// the bias of T, and gives the identity the weight ρ(T) after the trace is
// normalised rather than before.
// With weights wᵢ ∝ 1/qᵢ that sum to 1, each iteration sets
//
//	T = max(p, (tr W² − p² Σwᵢ²)/(1 − Σwᵢ²)),   α = ρ(T).
//
// The limit is the paper's estimator at the ρ that the fit reports.
func CalibratedRho() Rule { return Rule{kind: calibratedRule} }

func (r Rule) check(p int) error {
	switch {
	case r.kind == fixedRule && !(0 <= r.value && r.value <= 1):
		return fmt.Errorf("rho is %g, outside [0, 1]", r.value)
	case r.kind == oracleRule && r.p != p:
		return sizeMismatch(r.p, p)
	case r.kind == oracleRule && !(r.value >= 0.99*float64(p) && r.value <= 1.01*float64(p)*float64(p)):
		return errors.New("the true covariance is not positive definite")
	}
	return nil
}

func sizeMismatch(matrix, features int) error {
	return fmt.Errorf("the matrix is %d×%[1]d, but the rows have %d features", matrix, features)
}

func (r Rule) unshrunk() bool { return r.kind == fixedRule && r.value == 0 }

// resolve turns a rule into the fixed ρ that it gives, from the moments at equal
// weights, where W = R. It leaves the calibrated rule as it is, because that
// rule's ρ is known only at the end of the fit.
func (r Rule) resolve(equal moments) Rule {
	switch equal = equal.native(); r.kind {
	case paperRule:
		return FixedRho(equal.coefficient(equal.traceSquare()))
	case oracleRule:
		return FixedRho(equal.coefficient(equal.traceSquareOf(r.value)))
	}
	return r
}

// Rho returns the ρ that opts.Rho chooses for the rows of x, which is the one
// that [Tyler] would use. Zero rows are left out. The calibrated rule costs a fit.
func Rho(x mat.Matrix, opts Options) (float64, error) {
	data, opts, err := prepare(x, opts)
	if err != nil {
		return 0, err
	}
	if opts.Rho.kind == calibratedRule {
		estimate, err := tyler(data, opts)
		if err != nil {
			return 0, err
		}
		return estimate.Rho, nil
	}
	if opts.Rho, err = resolveLedoitWolf(data, opts.Rho); err != nil {
		return 0, err
	}
	equal, err := data.unweightedMoments()
	if err != nil {
		return 0, err
	}
	return opts.Rho.resolve(equal).value, nil
}

// resolveLedoitWolf resolves the one rule that needs the lengths of the rows as
// well as their directions.
func resolveLedoitWolf(data table, rule Rule) (Rule, error) {
	if rule.kind != ledoitWolfRule {
		return rule, nil
	}
	s, err := newSampleScatter(data.embed())
	if err != nil {
		return rule, err
	}
	m := s.moments.native()
	kept := 1 - ledoitWolfWeight(m)
	t := m.p + kept*kept*(m.traceSquare()-m.p) // tr M², for M = kept·W + (1−kept)I
	m.n = float64(s.rows.count() / s.rows.field.rowsEach())
	return FixedRho(m.coefficient(t)), nil
}
