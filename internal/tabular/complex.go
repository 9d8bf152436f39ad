package tabular

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/embedding"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// FeatureNames returns the features as the user knows them: a complex one has one name.
func FeatureNames(schema matio.Schema) []string {
	if schema.Complex == matio.NotComplex {
		return schema.Features()
	}
	return embedding.FeatureNames(schema.Features())
}

// NamesByPart returns, for each column of a batch's features, the name that the user knows it by.
// So a complex feature is named twice on end, which slices.Compact undoes in a list.
func NamesByPart(schema matio.Schema) (names []string) {
	if schema.Complex == matio.NotComplex {
		return schema.Features()
	}
	for _, name := range FeatureNames(schema) {
		names = append(names, name, name)
	}
	return names
}

// MagnitudeSchema returns the schema of the batches that Magnitudes makes of a complex table's.
func MagnitudeSchema(schema matio.Schema) matio.Schema {
	magnitudes, names := matio.Schema{NoHeader: schema.NoHeader}, FeatureNames(schema)
	for j := 0; j < len(schema.Columns); j++ {
		column := schema.Columns[j]
		if column.Role == matio.Feature {
			column.Name, names = names[0], names[1:]
			j++
		}
		magnitudes.Columns = append(magnitudes.Columns, column)
	}
	return magnitudes
}

// Magnitudes replaces each complex feature of a batch by its absolute value.
func Magnitudes(batch *matio.Batch) {
	parts := batch.Features
	rows, columns := parts.Dims()
	batch.Features = mat.NewDense(rows, columns/2, nil)
	batch.Features.Apply(func(i, j int, _ float64) float64 { return math.Hypot(parts.At(i, 2*j), parts.At(i, 2*j+1)) }, batch.Features)
}
