package shrink

import (
	"errors"
	"math"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/linalg"
	"github.com/tylerkit/tylerkit/internal/base/order"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
)

// A Sum is Σ sᵢsᵢᵀ/qᵢ over some of the rows, in one round of a [Rounds].
// Different sums may be used at the same time.
type Sum struct {
	rounds *Rounds
	round  int

	matrix         linalg.Matrix
	rows, zeroRows int
	weightSquares  float64 // Σ 1/qᵢ², for the calibrated rule
	// conditional is the sum of the rows' conditional covariances. It is empty until a cell is missing.
	conditional linalg.Matrix

	piece   linalg.Matrix
	syrk    linalg.Syrk
	mapped  *scratch
	scratch parallel.Local[blockScratch]
}

// NewSum returns an empty sum for the current round.
func (r *Rounds) NewSum() *Sum {
	return &Sum{
		rounds: r, round: r.Round(), matrix: linalg.NewMatrix(r.p, r.p), mapped: newScratch(linalg.BlockRows, r.p),
	}
}

// restart empties the sum for the current round, and keeps its buffers.
func (s *Sum) restart() {
	s.round, s.rows, s.zeroRows, s.weightSquares = s.rounds.Round(), 0, 0, 0
	clear(s.conditional.Data)
}

// Add adds the rows of x. If scores is not nil, it is set to the rows' scores
// under the Σ of this round, or NaN for a row with no observed cell. It fails if the round has ended, or if x or scores
// has the wrong size.
func (s *Sum) Add(x mat.Matrix, scores []float64) error {
	n, p := x.Dims()
	switch {
	case s.round != s.rounds.Round():
		return errors.New("the sum belongs to an earlier round")
	case p != s.rounds.p:
		return sizeMismatch(s.rounds.p, p)
	case scores != nil && len(scores) != n:
		return errors.New("there is not one score for each row")
	case n > 0:
		return s.add(view(x), scores)
	}
	return nil
}

func (s *Sum) add(x linalg.Matrix, scores []float64) error {
	opts := s.rounds.solver.opts
	data := table{x, opts.standardizer(), opts.Partial, s.rounds.field}
	if data.field != complexRows {
		return s.addTable(data, scores)
	}
	for lo, size := 0, chunkRows(x.Cols); lo < x.Rows; lo += size {
		data.Matrix = x.Slice(lo, min(x.Rows, lo+size))
		pairs := make([]float64, 2*min(data.Rows, len(scores)))
		if err := s.addTable(data.embed(), pairs); err != nil {
			return err
		}
		copy(scores[min(lo, len(scores)):], firstOfEachPair(pairs))
	}
	return nil
}

func (s *Sum) addTable(data table, scores []float64) error {
	if !data.hasGaps() {
		s.addRows(data, nil, scores)
		return nil
	}
	x := data.Matrix
	s.allowGaps()
	for lo, size := 0, chunkRows(x.Cols); lo < x.Rows; lo += size {
		data.Matrix = x.Slice(lo, min(x.Rows, lo+size))
		z, err := s.rounds.current().fill(data, nil, s.conditional)
		if err != nil {
			return err
		}
		s.addRows(table{Matrix: z.Matrix}, z.observed, scores[min(lo, len(scores)):])
	}
	return nil
}

func (s *Sum) allowGaps() {
	if s.conditional.Data == nil {
		s.conditional = linalg.NewMatrix(s.rounds.p, s.rounds.p)
	}
}

// addRows adds full rows. Each counts with the fraction of it that was observed, or
// in full if observed is nil. scores may be empty.
func (s *Sum) addRows(x table, observed, scores []float64) {
	target := s.matrix
	if s.rows > 0 {
		if s.piece.Data == nil {
			s.piece = linalg.NewMatrix(x.Cols, x.Cols)
		}
		target = s.piece
	}
	var zeroRows atomic.Int64
	weightSquares := make([]float64, x.Rows/linalg.BlockRows+1)
	s.rounds.rough.sum(&s.syrk, target, x.Rows, func(worker, lo, hi int, block linalg.Block) {
		part, fractions := table{Matrix: x.Slice(lo, hi), standardizer: x.standardizer}, wholeRows[:]
		if observed != nil {
			fractions = observed[lo:hi]
		}
		lengths, zeros, squares := s.loadBlock(block, part, fractions, worker)
		for i := lo; len(scores) > 0 && i < hi; i++ {
			scores[i] = scaleToFullRow(lengths[i-lo], fractions[i-lo])
		}
		zeroRows.Add(int64(zeros))
		weightSquares[lo/linalg.BlockRows] = squares
	})
	if s.rows > 0 {
		floats.Add(s.matrix.Data, s.piece.Data)
	}
	s.rows += x.Rows
	s.zeroRows += int(zeroRows.Load())
	s.weightSquares += order.Sum(weightSquares)
}

var wholeRows = ones(linalg.BlockRows)

// scaleToFullRow returns the score of a row of which this fraction was observed.
func scaleToFullRow(length, observed float64) float64 {
	if observed == 0 {
		return math.NaN()
	}
	return saturate(length / observed)
}

// A blockScratch is what one worker needs for a block of rows.
type blockScratch struct{ lengths, squares, scales [linalg.BlockRows]float64 }

// loadBlock puts the rows yᵢ/√(yᵢᵀΣ⁻¹yᵢ) in block, and returns the yᵢᵀΣ⁻¹yᵢ. The
// rows equal sᵢ/√qᵢ, so only a huge or tiny row has to be normalised first.
func (s *Sum) loadBlock(
	block linalg.Block, x table, observed []float64, worker int,
) (lengths []float64, zeroRows int, weightSquares float64) {
	r, y, scratch := s.rounds, x.Matrix, s.scratch.Get(worker)
	if !x.isIdentity() {
		y = s.mapped.get(worker, x.Rows)
		for i := range x.Rows {
			x.load(y.Row(i), i)
		}
	}
	lengths, scales, squares := scratch.lengths[:y.Rows], scratch.scales[:y.Rows], scratch.lengths[:y.Rows]
	r.lengths(lengths, y)
	linalg.RootRatios(scales, observed, lengths)
	block.SetRows(scales, y)

	// The first round's sum must suit any rule.
	needsWeights := r.rule.kind == calibratedRule || r.atIdentity()
	if needsWeights && !r.atIdentity() {
		squares = scratch.squares[:y.Rows]
		y.SquaredLengths(squares)
	}
	for i, length := range lengths {
		var w float64
		switch {
		case !inSafeRange(length):
			if w = s.loadExtremeRow(block, i, y.Row(i), observed[i]); w == 0 {
				zeroRows++
			}
		case needsWeights:
			w = observed[i] * (squares[i] / length)
		}
		if needsWeights {
			weightSquares += w * w
		}
	}
	return lengths, zeroRows, weightSquares
}

// loadExtremeRow sets row i of block for a y that is zero, huge or tiny, and returns its weight 1/q.
func (s *Sum) loadExtremeRow(block linalg.Block, i int, y []float64, observed float64) (w float64) {
	unit := linalg.NewMatrix(1, len(y))
	copy(unit.Row(0), y)
	if toUnit(unit.Row(0)).factor != 0 {
		q := []float64{0}
		s.rounds.lengths(q, unit)
		w = observed / q[0]
	}
	block.SetRow(i, math.Sqrt(w), unit.Row(0))
	return w
}

// Merge adds the rows of another sum to s. It fails unless both belong to the
// same fit and round.
func (s *Sum) Merge(other *Sum) error {
	if other.rounds != s.rounds || other.round != s.round {
		return errors.New("the sums belong to different fits or rounds")
	}
	floats.Add(s.matrix.Data, other.matrix.Data)
	if other.conditional.Data != nil {
		s.allowGaps()
		floats.Add(s.conditional.Data, other.conditional.Data)
	}
	s.rows += other.rows
	s.zeroRows += other.zeroRows
	s.weightSquares += other.weightSquares
	return nil
}

func (s *Sum) moments() (moments, error) {
	n, p := float64(s.rows-s.zeroRows), float64(s.matrix.Cols)
	m := moments{n, p, s.matrix.Trace(), s.weightSquares, s.matrix.SquaredNorm(), realRows}
	if s.rounds.field != realRows {
		m.field = embeddedRows
	}
	switch {
	case m.n == 0:
		return m, ErrNoRows
	case math.IsNaN(m.sum) || math.IsInf(m.sum, 0):
		return m, ErrNotFinite
	}
	return m, nil
}

// unweightedMoments returns the moments of R = (p/n) Σ sᵢsᵢᵀ, from the sum of the first round.
//
// At Σ = I a missing cell is filled with 0. Each element of R off the diagonal is
// then too small by the fraction of the rows that have both its features, which
// would make ρ far too large, so their sum of squares is scaled back up.
func (s *Sum) unweightedMoments() (moments, error) {
	m, err := s.moments()
	if err != nil || s.conditional.Data == nil {
		return m, err
	}
	var before, after, observed float64
	for j := range s.matrix.Rows {
		diagonal, missing := *s.matrix.At(j, j), *s.conditional.At(j, j)
		whole, fraction := diagonal+missing/m.p, 1-missing/m.n
		before, after, observed = before+diagonal*diagonal, after+whole*whole, observed+fraction*fraction/m.p
	}
	m.sum += s.conditional.Trace() / m.p
	m.squaredNorm = min(m.sum*m.sum, after+(m.squaredNorm-before)/(observed*observed))
	return m, checkObserved(s.conditional, s.rows-s.zeroRows)
}

// shrinkage returns the coefficients for a resolved rule and the sum's moments. It
// first adds what is uncertain about the missing cells, their mean conditional
// covariance C, to the sum S.
func (s *Sum) shrinkage(rule Rule, m moments) shrinkage {
	if s.conditional.Data == nil {
		return rule.shrinkage(m)
	}
	weight := 1 / m.p                // The paper's step shrinks (p/n)S + C.
	if rule.kind == calibratedRule { // This one shrinks (p − tr C)S/tr S + C.
		weight = m.sum / (m.n*m.p - s.conditional.Trace())
	}
	floats.AddScaled(s.matrix.Data, weight, s.conditional.Data)
	whole := m
	if whole.sum = s.matrix.Trace(); rule.kind == calibratedRule {
		alpha := rule.identityWeight(m)
		return shrinkage{rule, whole, alpha, whole.scatterScale(alpha)}
	}
	return rule.shrinkage(whole)
}
