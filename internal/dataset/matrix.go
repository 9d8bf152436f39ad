package dataset

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/linalg"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A Matrix is a symmetric, positive definite matrix and its features' names.
type Matrix struct {
	*mat.SymDense
	Names []string
	// Named is false when the file had no header.
	Named bool
}

// ByPosition reports whether the matrix's names say nothing about the features
// of schema: one of them has no header, or the names are those that R and pandas
// make up for a bare matrix.
func (m *Matrix) ByPosition(schema matio.Schema) bool { return byPosition(m.Names, m.Named, schema) }

func byPosition(names []string, named bool, schema matio.Schema) bool {
	countsFrom := func(prefix string, first int) bool {
		for j, name := range names {
			if name != prefix+strconv.Itoa(first+j) {
				return false
			}
		}
		return len(names) > 0 && !slices.Contains(schema.Features(), names[0])
	}
	return !named || schema.NoHeader || countsFrom("V", 1) || countsFrom("X", 1) || countsFrom("", 0)
}

// ReadMatrixFor reads a file's matrix of the features of schema, in their order.
func (f *Files) ReadMatrixFor(file string, schema matio.Schema) (*mat.SymDense, error) {
	m, err := f.ReadMatrix(file)
	if err != nil {
		return nil, err
	}
	features := schema.Features()
	if m.ByPosition(schema) || slices.Equal(features, m.Names) {
		if len(features) != len(m.Names) {
			return nil, fmt.Errorf("the matrix in %s is %d×%[2]d, but the input has %s; give the matrix of those, or choose them with --fields", file, len(m.Names), words.Count(len(features), "feature"))
		}
		return m.SymDense, nil
	}
	places := make([]int, len(features))
	for j, name := range features {
		if places[j] = slices.Index(m.Names, name); places[j] < 0 {
			return nil, fmt.Errorf("the matrix in %s has no column %s; give it the input's names, or no header", file, name)
		}
	}
	var part mat.SymDense
	part.SubsetSym(m.SymDense, places)
	return &part, nil
}

// ReadMatrix reads a file that holds one matrix, and checks it.
func (f *Files) ReadMatrix(name string) (*Matrix, error) {
	file, err := f.OpenFile(name)
	if err != nil {
		return nil, err
	}
	return f.readMatrixFrom(name, file, file)
}

// readMatrixFrom is ReadMatrix for an open file, which it reads through r and closes.
func (f *Files) readMatrixFrom(name string, file *os.File, r io.Reader) (*Matrix, error) {
	in, err := f.newInput(name, file, r, matio.Options{})
	if err != nil {
		return nil, err
	}
	defer in.Close()
	in.silent = true
	rows, err := in.readOnlyGroup()
	if err != nil {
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

// readOnlyGroup reads a table that must not have several groups.
func (in *Input) readOnlyGroup() (*matio.Batch, error) {
	rows, err := in.readWholeGroup()
	if err != nil {
		return nil, err
	}
	if _, err := in.Read(); err == nil {
		return nil, fmt.Errorf("%s holds the matrices of several groups; give a file with one", in.name)
	} else if !errors.Is(err, io.EOF) {
		return nil, err
	}
	return rows, nil
}

// Symmetric checks that the features of rows are a symmetric matrix, up to the
// rounding of a file, and returns it in the same memory.
func Symmetric(rows *matio.Batch, names []string) (*mat.SymDense, error) {
	p := len(names)
	if rows.Len() != p {
		return nil, fmt.Errorf("not a matrix: %s under %s; a matrix is p rows under p names", words.Count(rows.Len(), "row"), words.Count(p, "numeric column"))
	}
	a := rows.Features
	for i := range p {
		if j := slices.IndexFunc(a.RawRowView(i), math.IsNaN); j >= 0 {
			return nil, rows.ErrorAt(i, names[j], errors.New("the entry is empty, and a whole matrix is needed; "+
				"fit again without the features that have too few values, by --fields"))
		}
	}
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

// ReadRowsFor reads a small table of rows, such as a vector, with a value for each
// feature of schema. Columns are matched as those of a matrix are.
func (f *Files) ReadRowsFor(file string, schema matio.Schema) (*mat.Dense, error) {
	in, err := f.OpenTable(file, matio.Options{})
	if err != nil {
		return nil, err
	}
	defer in.Close()
	in.silent = true
	own, features := in.Schema(), schema.Features()
	if !byPosition(own.Features(), !own.NoHeader, schema) {
		if err := in.Select(features); err != nil {
			return nil, fmt.Errorf("%w; give one row with a value under each feature's name", err)
		}
	}
	rows, err := in.readOnlyGroup()
	if err != nil {
		return nil, err
	}
	x := rows.Features
	if x != nil && x.RawMatrix().Cols == 1 && rows.Len() == len(features) { // A bare vector is often saved as a column.
		x = mat.DenseCopyOf(x.T())
	}
	if x == nil || x.RawMatrix().Cols != len(features) {
		return nil, fmt.Errorf("%s has %s, and the input %s; give a value for each",
			file, words.Count(len(own.Features()), "numeric column"), words.Count(len(features), "feature"))
	}
	return x, nil
}

// NewKeyedTable starts an output of matrices or vectors of the features of schema,
// stacked, and told apart by the columns keys.
func (f *Files) NewKeyedTable(keys []matio.Column, schema matio.Schema) (*Table, error) {
	columns := slices.Concat(keys, tabular.Columns(matio.Feature, schema.Features()...))
	return f.NewLiveTable(matio.Schema{Columns: columns, NoHeader: schema.NoHeader && len(keys) == 0}), tabular.CheckNames(columns)
}

// WriteRows appends rows, each beside the one row of key.
func (t *Table) WriteRows(key []matio.Vector, rows *mat.Dense) error {
	return t.Write(&matio.Batch{Features: rows, Carried: tabular.Repeat(key, rows.RawMatrix().Rows)})
}

// Square returns the rows of a matrix of which both triangles are stored, in the same memory.
func Square(matrix *mat.SymDense) *mat.Dense {
	raw, rows := matrix.RawSymmetric(), new(mat.Dense)
	rows.SetRawMatrix(blas64.General{Rows: raw.N, Cols: raw.N, Stride: raw.Stride, Data: raw.Data})
	return rows
}
