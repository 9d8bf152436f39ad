// Package pandas reads what pandas records about a data frame in Arrow and Parquet files, and prints its periods.
package pandas

import (
	"cmp"
	"encoding/json"
	"strings"
)

// MetadataKey is the key of the record in a file's metadata.
const MetadataKey = "pandas"

// A Column is what the record says about a column that may be stored as numbers, and yet is no quantity.
type Column struct {
	Index       bool   // it is a level of the row index
	Categorical bool   // its values are categories
	Frequency   string // of a column of periods, for PeriodFormat
}

// Columns returns such columns by their names in the file. The record outlives changes to the table,
// so the caller must check that a column still exists and has a fitting type. A malformed
// record gives what could be read of it. A RangeIndex is not stored as a column, and is left out.
func Columns(record string) map[string]Column {
	columns := map[string]Column{}
	var levels []any
	decodeMember(record, "index_columns", &levels)
	for _, level := range levels {
		if name, stored := level.(string); stored {
			columns[name] = Column{Index: true}
		}
	}
	// The list of columns is slow to decode for a wide table, and seldom matters.
	if !strings.Contains(record, `"categorical"`) && !strings.Contains(record, `"period[`) {
		return columns
	}
	var entries []struct {
		Name       string `json:"name"`
		FieldName  string `json:"field_name"`
		PandasType string `json:"pandas_type"`
		NumpyType  string `json:"numpy_type"`
	}
	decodeMember(record, "columns", &entries)
	for _, entry := range entries {
		name := cmp.Or(entry.FieldName, entry.Name) // early versions wrote no field_name
		column := columns[name]
		column.Categorical = entry.PandasType == "categorical"
		if frequency, ok := strings.CutPrefix(entry.NumpyType, "period["); ok {
			column.Frequency = strings.TrimSuffix(frequency, "]")
		}
		if column != (Column{}) {
			columns[name] = column
		}
	}
	return columns
}

// decodeMember decodes one member of a JSON object as far as it fits dst, and reads no further.
func decodeMember(object, name string, dst any) {
	decoder := json.NewDecoder(strings.NewReader(object))
	if opening, _ := decoder.Token(); opening != json.Delim('{') {
		return
	}
	for decoder.More() {
		key, err := decoder.Token()
		if key == name {
			_ = decoder.Decode(dst)
			return
		}
		if err != nil || decoder.Decode(new(json.RawMessage)) != nil {
			return
		}
	}
}
