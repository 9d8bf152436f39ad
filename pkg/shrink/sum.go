package shrink

import (
	"errors"
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/linalg"
	"github.com/tylerkit/tylerkit/internal/base/order"
)

// A Sum is Σ sᵢsᵢᵀ/qᵢ over some of the rows, in one round of a [Rounds].
// Different sums may be used at the same time.
type Sum struct {
	rounds *Rounds
	round  int

	matrix         linalg.Matrix
	rows, zeroRows int
	weightSquares  float64 // Σ 1/qᵢ², for the calibrated rule

	piece          linalg.Matrix
	syrk           linalg.Syrk
	mapped, solved *scratch
}

// NewSum returns an empty sum for the current round.
func (r *Rounds) NewSum() *Sum {
	return &Sum{
		rounds: r, round: r.Round(), matrix: linalg.NewMatrix(r.p, r.p),
		mapped: newScratch(linalg.BlockRows, r.p), solved: newScratch(linalg.BlockRows, r.p),
	}
}

// restart empties the sum for the current round, and keeps its buffers.
func (s *Sum) restart() {
	s.round, s.rows, s.zeroRows, s.weightSquares = s.rounds.Round(), 0, 0, 0
}

// Add adds the rows of x. If scores is not nil, it is set to the rows' scores
// under the Σ of this round. It fails if the round has ended, or if x or scores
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
		s.add(view(x), scores)
	}
	return nil
}

func (s *Sum) add(x linalg.Matrix, scores []float64) {
	target := s.matrix
	if s.rows > 0 {
		if s.piece.Data == nil {
			s.piece = linalg.NewMatrix(x.Cols, x.Cols)
		}
		target = s.piece
	}
	var zeroRows atomic.Int64
	weightSquares := make([]float64, x.Rows/linalg.BlockRows+1)
	s.syrk.Sum(target, x.Rows, func(worker, lo, hi int, block *linalg.Block) {
		var lengths [linalg.BlockRows]float64
		zeros, squares := s.fill(block, lengths[:hi-lo], x.Slice(lo, hi), worker)
		for i := lo; scores != nil && i < hi; i++ {
			scores[i] = saturate(lengths[i-lo])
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

// fill puts the rows yᵢ/√(yᵢᵀΣ⁻¹yᵢ) in block, and the yᵢᵀΣ⁻¹yᵢ in lengths. The
// rows equal sᵢ/√qᵢ, so only a huge or tiny row has to be normalised first.
func (s *Sum) fill(
	block *linalg.Block, lengths []float64, x linalg.Matrix, worker int,
) (zeroRows int, weightSquares float64) {
	r, y := s.rounds, x
	standardizer := r.solver.opts.standardizer()
	if !standardizer.isIdentity() {
		y = s.mapped.get(worker, x.Rows)
		for i := range x.Rows {
			standardizer.apply(y.Row(i), x.Row(i), 0)
		}
	}
	solved := y
	if !r.atIdentity() {
		solved = s.solved.get(worker, y.Rows)
		for i := range y.Rows {
			copy(solved.Row(i), y.Row(i))
		}
		r.factor.Solve(solved)
	}
	for i := range y.Rows {
		row, q := y.Row(i), squaredLength(solved.Row(i))
		if lengths[i] = q; !inSafeRange(q) {
			if row, q = s.extremeRow(row); q == 0 {
				zeroRows++
				block.SetRow(i, 0, row)
				continue
			}
		}
		block.SetRow(i, 1/math.Sqrt(q), row)
		if r.rule.kind == calibratedRule || r.atIdentity() { // so that the first round's sum suits any rule
			w := squaredLength(row) / q
			weightSquares += w * w
		}
	}
	return zeroRows, weightSquares
}

// extremeRow returns the unit vector of a row that is zero, huge or tiny, and its q.
func (s *Sum) extremeRow(y []float64) (unit []float64, q float64) {
	if floats.Norm(y, 1) == 0 {
		return y, 0
	}
	unit = slices.Clone(y)
	toUnit(unit)
	if s.rounds.atIdentity() {
		return unit, 1
	}
	lengths := []float64{0}
	load := func(to []float64, _ int) { copy(to, unit) }
	solveLengths(lengths, &s.rounds.factor, linalg.NewMatrix(1, len(y)), 0, load)
	return unit, lengths[0]
}

// Merge adds the rows of another sum to s. It fails unless both belong to the
// same fit and round.
func (s *Sum) Merge(other *Sum) error {
	if other.rounds != s.rounds || other.round != s.round {
		return errors.New("the sums belong to different fits or rounds")
	}
	floats.Add(s.matrix.Data, other.matrix.Data)
	s.rows += other.rows
	s.zeroRows += other.zeroRows
	s.weightSquares += other.weightSquares
	return nil
}

func (s *Sum) moments() (moments, error) {
	n, p := float64(s.rows-s.zeroRows), float64(s.matrix.Cols)
	m := moments{n, p, s.matrix.Trace(), s.weightSquares, s.matrix.SquaredNorm()}
	switch {
	case m.n == 0:
		return m, ErrNoRows
	case math.IsNaN(m.sum) || math.IsInf(m.sum, 0):
		return m, ErrNotFinite
	}
	return m, nil
}
