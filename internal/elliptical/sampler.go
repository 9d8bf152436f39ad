package elliptical

import (
	"encoding/binary"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A Model says what to draw.
type Model struct {
	Shape  Shape
	Family Family
	DF     float64 // MinDF or more, where the family has one
	Seed   uint64
	// Anomalies is the fraction of rows that are anomalous; they come in bursts.
	// If it is above 0, a sample needs at least two rows.
	Anomalies float64
	// Drift adds a level and slow waves to each feature.
	Drift bool
	// AR is the share of each row that carries over into the next, from -1 to 1.
	// Unless it is 0, drawn blocks must pass through a Series.
	AR float64
}

// A Sample is one trial at one size. Samples that differ in either are independent.
type Sample struct {
	Rows, Trial int
}

// A Block is consecutive rows of a sample.
type Block struct {
	X         *mat.Dense
	Nu        []float64
	Anomalous []bool // nil when the model has no anomalies
}

// A Sampler draws any block of any sample, in any order, from any goroutine.
type Sampler struct {
	model  Model
	spread []float64 // √Σⱼⱼ
	drift  *mat.Dense
}

// NewSampler prepares to draw from the model.
func NewSampler(model Model) *Sampler {
	s := &Sampler{model: model}
	if model.Anomalies > 0 || model.Drift {
		s.spread = spreads(model.Shape)
	}
	if model.Drift {
		s.drift = driftWeights(s.spread)
	}
	return s
}

// BlockRows is the length of every block of a sample but the last. Changing it
// changes what a seed draws.
func (s *Sampler) BlockRows() int {
	const cells = 1 << 17
	return max(1, min(cells/s.model.Shape.Dim(), 1<<14))
}

// Draw returns the block that starts at row first, a multiple of BlockRows.
func (s *Sampler) Draw(sample Sample, first int) Block {
	m := s.model
	n := min(s.BlockRows(), sample.Rows-first)
	block := Block{X: mat.NewDense(n, m.Shape.Dim(), nil), Nu: make([]float64, n)}
	m.Shape.draw(block.X, newRandom(forGaussian, m.Seed, sample, first))
	nu := m.Family.radial(m.DF, newRandom(forRadial, m.Seed, sample, first))
	for i := range n {
		block.Nu[i] = nu()
		floats.Scale(block.Nu[i], block.X.RawRowView(i))
	}
	if m.Anomalies > 0 {
		block.Anomalous = s.labels(sample, first, n)
		s.disturb(block, newRandom(forDisturbance, m.Seed, sample, first))
	}
	if m.Drift && m.AR == 0 { // Otherwise Series.Extend adds it.
		s.addDrift(block.X, first)
	}
	return block
}

// A purpose selects a separate random stream, so that a seed gives the same u in
// every family, with or without anomalies.
type purpose byte

const (
	forGaussian purpose = iota
	forRadial
	forDisturbance
	forBursts
	forLoadings
	forDrift
)

// newRandom returns the random stream for one block or burst of a sample, which
// place identifies. ChaCha8 hashes the key, so that neighbouring keys give
// unrelated streams. Its output seeds a PCG, which draws faster.
func newRandom(use purpose, seed uint64, sample Sample, place int) *rand.Rand {
	var key [32]byte
	for i, word := range [...]uint64{seed, uint64(sample.Rows), uint64(sample.Trial)<<8 | uint64(use), uint64(place)} {
		binary.LittleEndian.PutUint64(key[8*i:], word)
	}
	mixed := rand.NewChaCha8(key)
	return rand.New(rand.NewPCG(mixed.Uint64(), mixed.Uint64()))
}
