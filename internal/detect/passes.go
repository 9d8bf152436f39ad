package detect

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// A Pass is one round's sum over some rows, with the histogram of their scores.
// In the last round Σ is within about the tolerance of the result, far less
// than a bin's width, so thresholds need no pass of their own.
type Pass struct {
	Sum    *shrink.Sum
	Scores *Histogram // nil to keep none
	buffer []float64
}

// Add adds rows.
func (p *Pass) Add(x *mat.Dense) error {
	if p.Scores == nil {
		return p.Sum.Add(x, nil)
	}
	n, _ := x.Dims()
	p.buffer = slices.Grow(p.buffer[:0], n)[:n]
	if err := p.Sum.Add(x, p.buffer); err != nil {
		return err
	}
	for _, score := range p.buffer {
		p.Scores.Add(score, 1)
	}
	return nil
}

// End ends the round, once the pass covers all rows. It returns the fit if
// that has converged, and otherwise nil.
func (p *Pass) End(rounds *shrink.Rounds, estimator Estimator, opts shrink.Options) (*Fit, error) {
	estimate, err := rounds.Advance(p.Sum)
	if estimate == nil {
		return nil, err
	}
	return &Fit{Estimate: estimate, Estimator: estimator, Options: opts, seen: p.Scores}, nil
}
