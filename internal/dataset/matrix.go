package dataset

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/embedding"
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
	// Complex says that it is the embedding of a Hermitian matrix, and that Names are those of the parts.
	Complex bool
}

const addComplex = "if the input's columns are real and imaginary parts, add --complex"

// For returns the matrix in the form that suits the features of schema: a real one is embedded for complex rows.
func (m *Matrix) For(schema matio.Schema) (*Matrix, error) {
	switch complexRows := schema.Complex != matio.NotComplex; {
	case complexRows && !m.Complex:
		square := embedding.Square(embedding.FromReal(m.SymDense))
		return &Matrix{mat.NewSymDense(2*len(m.Names), square.RawMatrix().Data), embedding.PairNames(m.Names), m.Named, true}, nil
	case !complexRows && m.Complex:
		return nil, errors.New("the matrix is complex, and the input is not; " + addComplex)
	}
	return m, nil
}

// ByPosition reports whether the matrix's names say nothing about the features
// of schema: one of them has no header, or the names are those that R and pandas
// make up for a bare matrix.
func (m *Matrix) ByPosition(schema matio.Schema) bool { return byPosition(m.Names, m.Named, schema) }

func byPosition(names []string, named bool, schema matio.Schema) bool {
	features := schema.Features()
	if schema.Complex != matio.NotComplex {
		features = embedding.FeatureNames(features)
		if whole := embedding.FeatureNames(names); whole != nil {
			names = whole
		}
	}
	countsFrom := func(prefix string, first int) bool {
		for j, name := range names {
			if name != prefix+strconv.Itoa(first+j) {
				return false
			}
		}
		return len(names) > 0 && !slices.Contains(features, names[0])
	}
	return !named || schema.NoHeader || countsFrom("V", 1) || countsFrom("X", 1) || countsFrom("", 0)
}

// ReadMatrixFor reads a file's matrix of the features of schema, in their order.
func (f *Files) ReadMatrixFor(file string, schema matio.Schema) (*mat.SymDense, error) {
	m, err := f.ReadMatrix(file)
	if err != nil {
		return nil, err
	}
	if m, err = m.For(schema); err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	features := schema.Features()
	if m.ByPosition(schema) || slices.Equal(features, m.Names) {
		if len(features) != len(m.Names) {
			parts := partsOf(m.Complex)
			return nil, fmt.Errorf("the matrix in %s is %d×%[2]d, but the input has %s; give the matrix of those, or choose them with --fields",
				file, len(m.Names)/parts, words.Count(len(features)/parts, "feature"))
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
	if which, guessed := in.guessedTable(); guessed {
		f.Console.Note(diag.Notef("%s has several tables, and %s; if that is wrong, %s", name, which, saveApart))
	}
	rows, err := in.readOnlyGroup()
	if err != nil {
		return nil, err
	}
	schema := in.Schema()
	m := &Matrix{Names: schema.Features(), Named: !schema.NoHeader}
	pairs := embedding.FeatureNames(m.Names) != nil || schema.NoHeader && f.Options.Complex
	m.Complex = schema.Complex != matio.NotComplex || pairs && len(m.Names) == 2*rows.Len()
	if m.SymDense, err = Symmetric(rows, m.Names, m.Complex); err != nil {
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

// partsOf returns how many real columns hold one feature.
func partsOf(isComplex bool) int {
	if isComplex {
		return 2
	}
	return 1
}

// Symmetric checks that the features of rows are a symmetric matrix, up to the
// rounding of a file, and returns it in the same memory. For complex features it
// checks that they are Hermitian, and returns their embedding.
func Symmetric(rows *matio.Batch, names []string, isComplex bool) (*mat.SymDense, error) {
	p, parts := len(names), partsOf(isComplex)
	if rows.Len() != p/parts {
		return nil, fmt.Errorf("not a matrix: %s under %s; a matrix is p rows under p names", words.Count(rows.Len(), "row"), words.Count(p/parts, "numeric column"))
	}
	a := rows.Features
	for i := range rows.Len() {
		if j := slices.IndexFunc(a.RawRowView(i), math.IsNaN); j >= 0 {
			if isComplex {
				names = embedding.FeatureNames(names)
			}
			return nil, rows.ErrorAt(i, names[j/parts], errors.New("the entry is empty, and a whole matrix is needed; "+
				"fit again without the features that have too few values, by --fields"))
		}
	}
	if isComplex {
		a = embedding.Square(a)
	}
	for i := range p {
		for j := range i {
			upper, lower := a.At(j, i), a.At(i, j)
			switch {
			case math.Abs(upper-lower) <= 1e-6*math.Sqrt(math.Abs(a.At(i, i)))*math.Sqrt(math.Abs(a.At(j, j))):
			case isComplex:
				return nil, fmt.Errorf("the matrix is not Hermitian: its entry %d, %d is not the conjugate of its entry %[2]d, %[1]d; give the whole matrix, not a triangle or a factor", j/2+1, i/2+1)
			default:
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

// guessedTable says which table of a silent input was taken, if it has several.
func (in *Input) guessedTable() (which string, guessed bool) {
	for _, warning := range in.Warnings() {
		if note := (diag.Note{}); errors.As(warning, &note) && note.Kind == diag.SeveralTables {
			which, _, _ = strings.Cut(note.Text, ";") // The rest is advice on --table.
			return which, true
		}
	}
	return "", false
}

// ReadRowsFor reads a small table of rows, such as a vector, with a value for each feature
// of schema. Columns are matched by name if they have all the features' names, and
// otherwise as those of a matrix are.
func (f *Files) ReadRowsFor(file string, schema matio.Schema) (*mat.Dense, error) {
	in, err := f.OpenTable(file, matio.Options{})
	if err != nil {
		return nil, err
	}
	defer in.Close()
	in.silent = true
	// The guess prefers a matrix, so it would take the snapshots that were saved beside a steering vector.
	if _, guessed := in.guessedTable(); guessed {
		return nil, fmt.Errorf("%s: the file has several tables; %s", file, saveApart)
	}
	own, complexRows := in.Schema(), schema.Complex != matio.NotComplex
	hasParts := own.Complex != matio.NotComplex || complexRows && f.holdsPairs(own, schema)
	if hasParts && !complexRows {
		return nil, fmt.Errorf("%s is complex, and the input is not; %s", file, addComplex)
	}
	names, features := own.Features(), tabular.FeatureNames(schema) // Real values serve complex rows too.
	if hasParts {
		features = schema.Features()
	}
	lacksName := slices.ContainsFunc(features, func(name string) bool { return !slices.Contains(names, name) })
	if !own.NoHeader && !lacksName || !byPosition(names, !own.NoHeader, schema) {
		if err := in.Select(features); err != nil {
			return nil, fmt.Errorf("%w; give a row with a value under each feature's name", err)
		}
	}
	rows, err := in.readOnlyGroup()
	if err != nil {
		return nil, err
	}
	x, parts, found := rows.Features, partsOf(hasParts), len(names)
	if x != nil && x.RawMatrix().Cols == parts && len(features) > parts { // A bare vector is often saved as a column.
		found = rows.Len() * parts
		x = mat.NewDense(1, found, mat.DenseCopyOf(x).RawMatrix().Data)
	}
	if x == nil || x.RawMatrix().Cols != len(features) {
		remedy := "give a value for each"
		if complexRows && !hasParts {
			remedy += ", and write both parts of an imaginary one, as in 0+1j; pairs of columns need --complex"
		} else if schema.NoHeader && !f.Options.Transpose {
			remedy += ", or add --transpose if the input's features are rows"
		}
		return nil, fmt.Errorf("%s has %s in a vector, and the input %s; %s",
			file, words.Count(found/parts, "number"), words.Count(len(features)/parts, "feature"), remedy)
	}
	if complexRows && !hasParts {
		x = embedding.FromReal(x)
	}
	return x, nil
}

// holdsPairs reports whether the real columns of a file are the parts of the complex features of schema.
// Without names that takes --complex, since twice as many numbers could as well be the wrong file.
func (f *Files) holdsPairs(own, schema matio.Schema) bool {
	if own.NoHeader {
		return f.Options.Complex && len(own.Features()) == len(schema.Features())
	}
	return embedding.FeatureNames(own.Features()) != nil || slices.Contains(own.Features(), schema.Features()[0])
}

// NewKeyedTable starts an output of matrices or vectors of the features of schema,
// stacked, and told apart by the columns keys.
func (f *Files) NewKeyedTable(keys []matio.Column, schema matio.Schema) (*Table, error) {
	columns := slices.Concat(keys, tabular.Columns(matio.Feature, schema.Features()...))
	return f.NewLiveTable(matio.Schema{Columns: columns, NoHeader: schema.NoHeader && len(keys) == 0, Complex: schema.Complex}), tabular.CheckNames(columns)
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
