package elliptical

import "gonum.org/v1/gonum/mat"

// A Series links the blocks of a sampler whose model has an AR coefficient.
type Series struct {
	sampler *Sampler
	last    []float64 // the latest row, without its drift
}

// NewSeries returns a Series for the sampler's blocks.
func (s *Sampler) NewSeries() *Series {
	return &Series{sampler: s, last: make([]float64, s.model.Shape.Dim())}
}

// Extend turns the drawn rows uₜ, which start at row first, into xₜ = AR·xₜ₋₁ + uₜ.
// Blocks must come in order, and each sample starts from 0. The drift is added
// afterwards, since the recursion would pile its level up into a ramp.
func (s *Series) Extend(rows *mat.Dense, first int) {
	model := s.sampler.model
	if model.AR == 0 {
		return
	}
	if first == 0 {
		clear(s.last)
	}
	for i := range rows.RawMatrix().Rows {
		row := rows.RawRowView(i)
		for j, before := range s.last {
			row[j] += float64(model.AR * before) // The conversion forbids a fused multiply-add, which only some CPUs have.
		}
		copy(s.last, row)
	}
	if model.Drift {
		s.sampler.addDrift(rows, first)
	}
}
