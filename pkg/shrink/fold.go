package shrink

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tylerkit/tylerkit/internal/base/linalg"
	"github.com/tylerkit/tylerkit/internal/base/order"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
)

// tie is the gap, relative to the largest eigenvalue, up to which two count as equal.
const tie = 1e-10

// A fold is the eigendecomposition of the scatter of some rows, and what the other
// rows show along its eigenvectors.
//
// With m < p training rows, the m×m Gram matrix gives the eigenvalues that are not
// zero. The null space then has no vectors of its own: what is left of a held-out
// row's squared length is shared equally among its positions, which come first.
type fold struct {
	*weightedRows
	training, heldOut []int
	// The fold's own centre moves the unit row sᵢ to sᵢ − pulls[i]·Σsⱼ, summed over the training rows.
	// Embedded rows have one sum for the rows x, and one for the rows i·x.
	pulls []float64

	values  []float64     // p eigenvalues, ascending
	nulls   int           // how many of them have no vector
	vectors linalg.Matrix // a row for each of the others: in the features, or in the training rows if nulls > 0

	// squares has a row for each held-out row: its squared coordinates along the vectors.
	// nullSquares has its square at each null position.
	squares     linalg.Matrix
	nullSquares []float64
	variances   []float64 // the held-out rows' part of each eigenvector's variance
}

// noFold is the number of the fold that holds no row out.
const noFold = -1

// newFold holds out the rows whose number is k modulo folds.
func newFold(s *weightedRows, k, folds int) *fold {
	f := &fold{weightedRows: s}
	for i := range s.count() {
		if i/s.field.rowsEach()%folds == k {
			f.heldOut = append(f.heldOut, i)
		} else {
			f.training = append(f.training, i)
		}
	}
	if s.centered && k != noFold {
		f.findPulls()
	}
	heldOutShare := 0.0
	if k != noFold {
		heldOutShare = 1 / float64(folds)
	}
	if s.usesGram(len(f.training)) {
		f.decomposeGram()
	} else {
		f.decomposeScatter(1 - heldOutShare)
	}
	if k != noFold {
		f.measure(heldOutShare)
		f.vectors = linalg.Matrix{}
	}
	return f
}

// findPulls makes the centre the mean of the training rows, weighted by 1/length. The
// centre of all rows has moved toward the held-out ones, which would seem too short.
func (f *fold) findPulls() {
	f.pulls = make([]float64, f.count())
	shortest := math.Inf(1)
	for _, i := range f.training {
		shortest = min(shortest, f.scales[i].logLength())
	}
	for i, scale := range f.scales {
		f.pulls[i] = math.Exp(min(shortest-scale.logLength(), 200))
	}
	total := 0.0
	for _, i := range f.training {
		total += f.pulls[i]
	}
	floats.Scale(float64(f.field.rowsEach())/total, f.pulls)
}

func (f *fold) decompose(a linalg.Matrix) {
	values, vectors := linalg.Eigen(a)
	f.values, f.vectors = make([]float64, f.Cols), vectors
	for j, value := range values {
		f.values[f.Cols-len(values)+j] = max(0, value)
	}
}

// decomposeScatter works on the p×p scatter, with this share of the conditional covariance.
func (f *fold) decomposeScatter(share float64) {
	p, load := f.Cols, f.load
	if f.pulls != nil {
		each, s := f.field.rowsEach(), make([]float64, p)
		resultants := linalg.NewMatrix(each, p)
		for _, i := range f.training {
			f.load(s, i)
			floats.Add(resultants.Row(i%each), s)
		}
		load = func(y []float64, i int) {
			f.load(y, i)
			floats.AddScaled(y, -f.pulls[i], resultants.Row(i%each))
		}
	}
	scatter, rows := linalg.NewMatrix(p, p), newScratch(1, p)
	new(linalg.Syrk).Sum(scatter, len(f.training), func(worker, lo, hi int, block linalg.Block) {
		y := rows.get(worker, 1).Row(0)
		for l, i := range f.training[lo:hi] {
			load(y, i)
			block.SetRow(l, math.Sqrt(f.w[i]), y)
		}
	})
	if f.conditional.Data != nil {
		floats.AddScaled(scatter.Data, share, f.conditional.Data)
	}
	f.decompose(scatter)
	f.project(load)
}

func (f *fold) decomposeGram() {
	product := func(i, j int) float64 { return *f.gram.At(i, j) }
	if f.pulls != nil {
		each := f.field.rowsEach()
		along, between := linalg.NewMatrix(each, f.count()), linalg.NewMatrix(each, each) // products with the sums
		for _, i := range f.training {
			floats.Add(along.Row(i%each), f.gram.Row(i))
		}
		for _, i := range f.training {
			for k := range each {
				*between.At(i%each, k) += *along.At(k, i)
			}
		}
		product = func(i, j int) float64 {
			return *f.gram.At(i, j) - f.pulls[i]**along.At(i%each, j) - f.pulls[j]**along.At(j%each, i) +
				f.pulls[i]*f.pulls[j]**between.At(i%each, j%each)
		}
	}
	m := len(f.training)
	roots := make([]float64, m)
	for a, i := range f.training {
		roots[a] = math.Sqrt(f.w[i])
	}
	gram := linalg.NewMatrix(m, m)
	for a, i := range f.training {
		row := gram.Row(a)
		for b, j := range f.training[:a+1] {
			row[b] = roots[a] * roots[b] * product(i, j)
		}
	}
	f.decompose(gram)

	// The unit eigenvector of λ is Σ vₐ√(wₐ/λ)·sₐ, where v is that of the Gram matrix.
	f.nulls = f.endOfTies(0)
	kept := f.Cols - f.nulls
	for j, value := range f.values[f.nulls:] {
		floats.Scale(1/math.Sqrt(value), floats.MulTo(f.vectors.Row(j), f.vectors.Row(m-kept+j), roots))
	}
	f.vectors = f.vectors.Top(kept)
	f.project(func(products []float64, i int) {
		for b, j := range f.training {
			products[b] = product(i, j)
		}
	})
	for a, i := range f.heldOut {
		f.nullSquares[a] = max(0, product(i, i)-order.Sum(f.squares.Row(a))) / float64(f.nulls)
	}
}

// project sets squares, from rows that load gives in the terms of the vectors.
func (f *fold) project(load func(y []float64, i int)) {
	n, size := len(f.heldOut), f.vectors.Cols
	if n == 0 {
		return
	}
	f.squares, f.nullSquares = linalg.NewMatrix(n, f.vectors.Rows), make([]float64, n)
	basis, blocks := linalg.NewMatrix(size, f.vectors.Rows), newScratch(min(n, linalg.BlockRows), size)
	linalg.Transpose(basis, f.vectors)
	parallel.Ranges(n, linalg.BlockRows, func(worker, lo, hi int) {
		y, coordinates := blocks.get(worker, hi-lo), f.squares.Slice(lo, hi)
		for a, i := range f.heldOut[lo:hi] {
			load(y.Row(a), i)
		}
		linalg.Mul(coordinates, y, basis)
		for a := range coordinates.Rows {
			row := coordinates.Row(a)
			floats.Mul(row, row)
			f.pool(row, f.nulls)
		}
	})
}

// measure sets variances, with this share of the conditional covariance.
func (f *fold) measure(share float64) {
	f.variances = make([]float64, f.Cols)
	if f.conditional.Data != nil {
		mapped := linalg.NewMatrix(f.Cols, f.Cols)
		linalg.MulAll(mapped, f.vectors, f.conditional)
		for j := range f.variances {
			f.variances[j] = share * floats.Dot(mapped.Row(j), f.vectors.Row(j))
		}
		f.pool(f.variances, 0)
	}
	atNulls := 0.0
	for a, i := range f.heldOut {
		if length := order.Sum(f.squares.Row(a)) + float64(f.nulls)*f.nullSquares[a]; length > 0 {
			floats.AddScaled(f.variances[f.nulls:], f.w[i]/length, f.squares.Row(a))
			atNulls += f.w[i] / length * f.nullSquares[a]
		}
	}
	floats.AddConst(atNulls, f.variances[:f.nulls])
}

// endOfTies returns the end of the run of equal eigenvalues that starts at position j.
// An embedding has each eigenvalue twice.
func (f *fold) endOfTies(j int) int {
	each, gap := f.field.rowsEach(), tie*f.values[len(f.values)-1]
	for j += each; j < len(f.values) && f.values[j]-f.values[j-1] <= gap; {
		j += each
	}
	return j
}

// pool averages v, which starts at position first, over each run of equal eigenvalues.
// Within such a run the eigenvectors are arbitrary, and only the mean has a meaning.
func (f *fold) pool(v []float64, first int) {
	var hi int
	for lo := first; lo < len(f.values); lo = hi {
		if hi = f.endOfTies(lo); hi > lo+1 {
			run := v[lo-first : hi-first]
			mean := order.Mean(run)
			for j := range run {
				run[j] = mean
			}
		}
	}
}

// score sets the scores of the table's held-out rows, under the eigenvalues d.
func (f *fold) score(scores, d []float64) {
	reciprocals := floats.DivTo(make([]float64, len(d)), ones(len(d)), d)
	atNulls := order.Sum(reciprocals[:f.nulls])
	for a, i := range f.heldOut {
		unit, length := floats.Dot(f.squares.Row(a), reciprocals[f.nulls:])+f.nullSquares[a]*atNulls, f.scales[i].length()
		scores[f.index[i]] = unit * length * length
	}
}

// covariance returns the matrix with these eigenvectors and the eigenvalues d, which
// ascend. It overwrites the vectors.
func (f *fold) covariance(d []float64) *Covariance {
	p, ridge := f.Cols, 0.0
	if f.nulls > 0 {
		ridge = d[0]
	}
	for j, value := range d[f.nulls:] {
		floats.Scale(math.Sqrt(max(0, value-ridge)), f.vectors.Row(j))
	}
	if f.nulls == 0 {
		matrix := linalg.NewMatrix(p, p)
		linalg.Scatter(matrix, f.vectors)
		return &Covariance{p: p, matrix: matrix}
	}
	loadings, strips := linalg.NewMatrix(f.vectors.Rows, p), newScratch(f.count(), linalg.BlockRows)
	products := newScratch(loadings.Rows, linalg.BlockRows)
	parallel.Ranges(p, linalg.BlockRows, func(worker, lo, hi int) {
		strip, product := strips.get(worker, f.count()), products.get(worker, loadings.Rows)
		strip.Cols, product.Cols = hi-lo, hi-lo
		for i := range strip.Rows {
			f.loadFrom(strip.Row(i), i, lo)
		}
		linalg.Mul(product, f.vectors, strip)
		for j := range product.Rows {
			copy(loadings.Row(j)[lo:], product.Row(j))
		}
	})
	return &Covariance{p: p, loadings: loadings, ridge: ridge}
}
