package arrow

import (
	"github.com/apache/arrow/go/v15/arrow"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

const BatchValues = batchValues

// Integer returns the number behind a date or time, unless the cell is null.
func Integer(c table.Cells, i int) (int64, bool) {
	value, _ := c.(*cells).value(i)
	if len(value) == 0 || len(value) > 8 {
		return 0, false
	}
	return decodeSigned(value), true
}

// FieldOf returns the type and metadata that a column was read with.
func FieldOf(c table.Cells) arrow.Field {
	return arrow.Field{Type: c.(*cells).dataType, Metadata: c.(*cells).meaning.metadata}
}

var ValueType = valueType
