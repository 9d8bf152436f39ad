// Package tabular has small helpers for building and comparing the columns of tables.
package tabular

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

// CheckNames refuses an output in which two columns have one name.
func CheckNames(columns []matio.Column) error {
	seen := make(map[string]bool, len(columns))
	for _, column := range columns {
		if seen[column.Name] {
			return fmt.Errorf("the input already has a column %s, which this step adds; rename it or leave it out", column.Name)
		}
		seen[column.Name] = true
	}
	return nil
}

// Columns returns new columns with one role.
func Columns(role matio.Role, names ...string) []matio.Column {
	columns := make([]matio.Column, len(names))
	for i, name := range names {
		columns[i] = matio.Column{Name: name, Role: role}
	}
	return columns
}

// GroupColumns returns the columns that delimit groups.
func GroupColumns(schema matio.Schema) []matio.Column {
	return slices.DeleteFunc(schema.Carried(), func(c matio.Column) bool { return c.Role != matio.Group })
}

// Repeat returns the first cell of each vector, rows times.
func Repeat(vectors []matio.Vector, rows int) []matio.Vector {
	repeated := make([]matio.Vector, len(vectors))
	for i, v := range vectors {
		repeated[i] = v.Take(make([]int, rows))
	}
	return repeated
}

// Pick returns the carried columns of a batch that are at these places.
func Pick(batch *matio.Batch, places []int) (vectors []matio.Vector) {
	for _, place := range places {
		vectors = append(vectors, batch.Carried[place])
	}
	return vectors
}

// KeyText returns a row of the vectors as one string, which no other row shares.
func KeyText(vectors []matio.Vector, row int) string {
	parts := make([]string, len(vectors))
	for i, v := range vectors {
		parts[i] = strconv.Quote(v.Text(row))
	}
	return strings.Join(parts, ", ")
}

// FeatureBytes returns the memory that the features of a batch take.
func FeatureBytes(batch *matio.Batch) int64 {
	if batch.Features == nil {
		return 0
	}
	n, p := batch.Features.Dims()
	return 8 * int64(n) * int64(p)
}

// EachRun cuts n rows into runs in which the vectors keep their values, and calls
// do with each run's KeyText and its bounds. With no vectors there is one run.
func EachRun(vectors []matio.Vector, n int, do func(key string, lo, hi int) error) error {
	if len(vectors) == 0 {
		return do("", 0, n)
	}
	for lo, hi := 0, 0; lo < n; lo = hi {
		key := KeyText(vectors, lo)
		for hi++; hi < n && KeyText(vectors, hi) == key; {
			hi++
		}
		if err := do(key, lo, hi); err != nil {
			return err
		}
	}
	return nil
}

// SelectColumns returns a copy of these columns of x, or x itself for nil.
func SelectColumns(x *mat.Dense, places []int) *mat.Dense {
	if places == nil {
		return x
	}
	n, _ := x.Dims()
	selected := mat.NewDense(n, len(places), nil)
	for i := range n {
		from, to := x.RawRowView(i), selected.RawRowView(i)
		for j, place := range places {
			to[j] = from[place]
		}
	}
	return selected
}
