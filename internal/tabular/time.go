package tabular

import (
	"github.com/tylerkit/tylerkit/internal/base/doubt"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// TimeColumn returns the index in schema.Carried of the column that says when each
// row was taken, or -1. Of first, the table's first batch, only the first row counts,
// so that the choice does not depend on how the input arrives.
func TimeColumn(schema matio.Schema, first *matio.Batch) int {
	return doubt.TimeColumn(DoubtTable(schema).Carried, DoubtBatch(first))
}

// DoubtTable returns a schema in the form that the checks of package doubt take.
func DoubtTable(schema matio.Schema) doubt.Table {
	table := doubt.Table{Features: NamesByPart(schema), Complex: schema.Complex != matio.NotComplex}
	for _, column := range schema.Carried() {
		table.Carried = append(table.Carried, doubt.Column{Name: column.Name, Group: column.Role == matio.Group})
	}
	return table
}

// DoubtBatch returns a batch in the form that the checks of package doubt take.
func DoubtBatch(batch *matio.Batch) doubt.Batch {
	return doubt.NewBatch(batch.Features, batch.Carried, batch.StartsGroup)
}
