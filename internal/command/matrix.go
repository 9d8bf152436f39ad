package command

import (
	"errors"
	"fmt"
	"io"
	"math"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/linalg"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A Matrix is a symmetric, positive definite matrix and its features' names.
type Matrix struct {
	*mat.SymDense
	Names []string
	// Named is false when the file had no header.
	Named bool
}

// ReadMatrix reads a file that holds one matrix, and checks it.
func (c *Context) ReadMatrix(name string) (*Matrix, error) {
	in, err := c.OpenTable(name, matio.Options{})
	if err != nil {
		return nil, err
	}
	defer in.Close()
	return in.ReadMatrix()
}

// ReadMatrix reads the whole input as one matrix, and checks it.
func (in *Input) ReadMatrix() (*Matrix, error) {
	in.silent = true
	rows, err := in.readWholeGroup()
	if err != nil {
		return nil, err
	}
	if _, err := in.Read(); err == nil {
		return nil, fmt.Errorf("%s holds the matrices of several groups; give a file with one", in.name)
	} else if !errors.Is(err, io.EOF) {
		return nil, err
	}
	schema := in.Schema()
	m := &Matrix{Names: schema.Features(), Named: !schema.NoHeader}
	if m.SymDense, err = Symmetric(rows, m.Names); err != nil {
		return nil, fmt.Errorf("%s: %w", in.name, err)
	}
	raw := m.RawSymmetric()
	scratch := linalg.Matrix{Rows: raw.N, Cols: raw.N, Stride: raw.Stride, Data: raw.Data}.Clone()
	if !new(linalg.Factor).Factorize(scratch) {
		return nil, fmt.Errorf("%s: the matrix is not positive definite; use a shrunk estimate such as tyler's, written with all its digits", in.name)
	}
	return m, nil
}

// Symmetric checks that the features of rows are a symmetric matrix, up to the
// rounding of a file, and returns it in the same memory.
func Symmetric(rows *matio.Batch, names []string) (*mat.SymDense, error) {
	p := len(names)
	if rows.Len() != p {
		return nil, fmt.Errorf("not a matrix: %s under %s; a matrix is p rows under p names", Count(rows.Len(), "row"), Count(p, "numeric column"))
	}
	a := rows.Features
	for i := range p {
		for j := range i {
			upper, lower := a.At(j, i), a.At(i, j)
			if math.Abs(upper-lower) > 1e-6*math.Sqrt(math.Abs(a.At(i, i)))*math.Sqrt(math.Abs(a.At(j, j))) {
				return nil, fmt.Errorf("the matrix is not symmetric: row %d of column %s is %g, but row %d of column %s is %g; give the whole matrix, not a triangle or a factor",
					j+1, names[i], upper, i+1, names[j], lower)
			}
			mean := upper + (lower-upper)/2
			a.Set(i, j, mean)
			a.Set(j, i, mean)
		}
	}
	if a.RawMatrix().Stride != p {
		a = mat.DenseCopyOf(a)
	}
	return mat.NewSymDense(p, a.RawMatrix().Data[:p*p]), nil
}

// MatrixTable starts an output of one matrix for each group of in, stacked.
func (c *Context) MatrixTable(in *Input) *Table {
	schema := in.Schema()
	groups := in.GroupColumns()
	return c.NewTable(matio.Schema{
		Columns:  append(groups, Columns(matio.Feature, schema.Features()...)...),
		NoHeader: schema.NoHeader && len(groups) == 0,
	})
}

// WriteMatrix appends a matrix, of which both triangles are stored, under the
// values of GroupKey.
func (t *Table) WriteMatrix(key []matio.Vector, matrix *mat.SymDense) error {
	raw := matrix.RawSymmetric()
	var rows mat.Dense
	rows.SetRawMatrix(blas64.General{Rows: raw.N, Cols: raw.N, Stride: raw.Stride, Data: raw.Data})
	return t.Write(&matio.Batch{Features: &rows, Carried: key})
}
