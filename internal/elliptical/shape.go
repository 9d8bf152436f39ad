package elliptical

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/linalg"
)

// A Shape is the covariance Σ of the Gaussian part of a row. Only Dense holds
// a p×p matrix; the others have a unit diagonal.
type Shape interface {
	// Dim returns p.
	Dim() int
	// At returns an element of Σ.
	At(i, j int) float64
	// draw fills the rows with independent draws from N(0, Σ).
	draw(rows *mat.Dense, random *rand.Rand)
}

func fillNormal(x []float64, random *rand.Rand) {
	for i := range x {
		x[i] = random.NormFloat64()
	}
}

type autoregressive struct {
	p int
	r float64
}

// AR1 returns the shape Σᵢⱼ = r^|i−j|; r = 0 gives the identity.
func AR1(p int, r float64) (Shape, error) {
	if !(math.Abs(r) < 1) {
		return nil, errors.New("the correlation must be above -1 and below 1")
	}
	return autoregressive{p, r}, nil
}

func (a autoregressive) Dim() int { return a.p }

func (a autoregressive) At(i, j int) float64 { return math.Pow(a.r, math.Abs(float64(i-j))) }

func (a autoregressive) draw(rows *mat.Dense, random *rand.Rand) {
	innovation := math.Sqrt((1 - a.r) * (1 + a.r))
	for i := range rows.RawMatrix().Rows {
		row := rows.RawRowView(i)
		row[0] = random.NormFloat64()
		for j := 1; j < len(row); j++ {
			row[j] = a.r*row[j-1] + innovation*random.NormFloat64()
		}
	}
}

type equicorrelated struct {
	p int
	r float64
}

// Equicorrelated returns the shape with correlation r between all features.
func Equicorrelated(p int, r float64) (Shape, error) {
	if least := -1 / float64(max(p-1, 1)); !(least < r && r < 1) {
		return nil, fmt.Errorf("at p = %d the correlation must be above %.4g and below 1", p, least)
	}
	return equicorrelated{p, r}, nil
}

func (e equicorrelated) Dim() int { return e.p }

func (e equicorrelated) At(i, j int) float64 {
	if i == j {
		return 1
	}
	return e.r
}

// draw applies the symmetric root of Σ, which also exists for r < 0.
func (e equicorrelated) draw(rows *mat.Dense, random *rand.Rand) {
	p := float64(e.p)
	diagonal := math.Sqrt(1 - e.r)
	common := (math.Sqrt(1+(p-1)*e.r) - diagonal) / p
	for i := range rows.RawMatrix().Rows {
		row := rows.RawRowView(i)
		fillNormal(row, random)
		sum := 0.0
		for _, z := range row {
			sum += z
		}
		for j, z := range row {
			row[j] = diagonal*z + common*sum
		}
	}
}

type factorModel struct {
	loadings *mat.Dense // p×K
	noise    []float64  // each feature's own standard deviation
}

// Factor returns Σ = BBᵀ + D, where k factors explain 30% to 80% of each
// feature's variance. B depends on p and k alone, so that samples with
// different seeds share their Σ.
func Factor(p, k int) (Shape, error) {
	if k < 1 || k > p {
		return nil, fmt.Errorf("the number of factors must be from 1 to p, which is %d", p)
	}
	random := newRandom(forLoadings, 0, Sample{}, 0)
	f := factorModel{mat.NewDense(p, k, nil), make([]float64, p)}
	for j := range p {
		explained := 0.3 + 0.5*random.Float64()
		row := f.loadings.RawRowView(j)
		fillNormal(row, random)
		floats.Scale(math.Sqrt(explained)/floats.Norm(row, 2), row)
		f.noise[j] = math.Sqrt(1 - explained)
	}
	return f, nil
}

func (f factorModel) Dim() int { return len(f.noise) }

func (f factorModel) At(i, j int) float64 {
	if i == j {
		return 1
	}
	return dot(f.loadings.RawRowView(i), f.loadings.RawRowView(j))
}

func (f factorModel) draw(rows *mat.Dense, random *rand.Rand) {
	factors := make([]float64, f.loadings.RawMatrix().Cols)
	for i := range rows.RawMatrix().Rows {
		fillNormal(factors, random)
		row := rows.RawRowView(i)
		for j := range row {
			row[j] = dot(f.loadings.RawRowView(j), factors) + f.noise[j]*random.NormFloat64()
		}
	}
}

// dot returns aᵀb. Unlike gonum's, its rounding does not depend on the slices' alignment.
func dot(a, b []float64) (sum float64) {
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}

type dense struct {
	*mat.SymDense
	root linalg.Matrix // Lᵀ, where LLᵀ = Σ
}

// Dense returns the shape of a positive definite matrix, which it keeps. Both
// of its triangles must be stored.
func Dense(sigma *mat.SymDense) (Shape, error) {
	raw := sigma.RawSymmetric()
	lower := linalg.Matrix{Rows: raw.N, Cols: raw.N, Stride: raw.Stride, Data: raw.Data}.Clone()
	if !new(linalg.Factor).Factorize(lower) {
		return nil, errors.New("the matrix is not positive definite")
	}
	lower.Mirror()
	for i := range raw.N {
		clear(lower.Row(i)[:i])
	}
	return dense{sigma, lower}, nil
}

func (d dense) Dim() int { return d.SymmetricDim() }

func (d dense) draw(rows *mat.Dense, random *rand.Rand) {
	n, p := rows.Dims()
	white, product := linalg.NewMatrix(n, p), linalg.NewMatrix(n, p)
	for i := range n {
		fillNormal(white.Row(i), random)
	}
	linalg.Mul(product, white, d.root)
	for i := range n {
		rows.SetRow(i, product.Row(i))
	}
}
