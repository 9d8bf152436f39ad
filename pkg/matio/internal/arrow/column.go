package arrow

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"strconv"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// ownColumnTypes are those of the commands' own columns.
var ownColumnTypes = map[string]arrow.DataType{
	"_rho": arrow.PrimitiveTypes.Float64, "_nu": arrow.PrimitiveTypes.Float64,
	"_trial": arrow.PrimitiveTypes.Int64, "_n": arrow.PrimitiveTypes.Int64,
}

// A carriedColumn buffers a carried column for the next record batch.
type carriedColumn struct {
	name     string
	dataType arrow.DataType
	metadata arrow.Metadata
	parts    []table.Cells // of the next record batch

	union               dictionaryUnion
	dictionary, written *cells
}

// chooseType picks the column's type from the first record batch; whole says that this is the
// whole table. Text is written as numbers only if that keeps its spelling. Since the schema cannot
// change later, that is only safe in the commands' own columns, or when all rows are known.
func (c *carriedColumn) chooseType(whole, file bool) {
	own := ownColumnTypes[c.name]
	if len(c.parts) == 0 {
		if c.dataType = own; own == nil {
			c.dataType = arrow.BinaryTypes.String
		}
		return
	}
	c.parts = []table.Cells{table.Concat(c.parts...)}
	first := c.parts[0]
	switch typed := first.(type) {
	case *cells:
		c.dataType, c.metadata = typed.dataType, typed.meaning.metadata
		// A file has one dictionary for all rows, so its indices need room for values that are yet to come.
		if t, ok := c.dataType.(*arrow.DictionaryType); ok && file && (typed.overflows() || !whole && !typed.final) {
			c.dataType = withWideIndices(t)
		}
		return
	case table.NumberCells[int64]:
		c.dataType = arrow.PrimitiveTypes.Int64
		return
	case table.NumberCells[float64]:
		c.dataType = arrow.PrimitiveTypes.Float64
		return
	}
	var candidates []arrow.DataType
	if own != nil {
		candidates = append(candidates, own)
	}
	numbers := table.DeclarationOf(first) != table.DeclaredStrings && startsWithNumber(first)
	if whole && numbers {
		candidates = append(candidates, arrow.PrimitiveTypes.Int64, arrow.PrimitiveTypes.Float64)
	}
	for _, c.dataType = range candidates {
		if _, err := fromText(first, c.dataType, false); err == nil {
			return
		}
	}
	if c.dataType = arrow.BinaryTypes.String; numbers {
		c.metadata = arrow.NewMetadata([]string{numbersKey}, []string{"true"})
	}
}

// startsWithNumber reports whether the first cell that is not empty is a number.
func startsWithNumber(v table.Cells) bool {
	for i := range v.Len() {
		if text := v.AppendText(nil, i); len(text) > 0 {
			_, ok := celltext.ParseFloat(text, false)
			return ok
		}
	}
	return false
}

// pack adds cells of the column to a record batch.
func (c *carriedColumn) pack(body *arrowipc.Body, v table.Cells, oneDictionary bool) error {
	packed, err := c.typed(v)
	if err != nil {
		return err
	}
	if packed.dictionary != nil && oneDictionary {
		packed = c.union.recode(packed)
	} else if packed.overflows() {
		packed = packed.compact()
	}
	c.dictionary = packed.dictionary
	return packed.pack(body)
}

// typed returns cells of the column in the column's type.
func (c *carriedColumn) typed(v table.Cells) (*cells, error) {
	var packed *cells
	switch typed := v.(type) {
	case table.NumberCells[float64]:
		packed = floatCells(typed, true)
	case table.NumberCells[int64]:
		packed = &cells{dataType: arrow.PrimitiveTypes.Int64, data: arrow.GetBytes([]int64(typed)), width: 8}
	case table.TextCells:
		packed = &cells{dataType: arrow.BinaryTypes.String, data: typed.Data, bounds: typed.Bounds}
	case *cells:
		packed = typed
		if t, ok := typed.dataType.(*arrow.DictionaryType); ok && arrow.TypeEqual(withWideIndices(t), c.dataType) {
			widened := *typed
			widened.dataType, packed = c.dataType, &widened
		}
	}
	if packed == nil || !arrow.TypeEqual(packed.dataType, c.dataType) {
		return fromText(v, c.dataType, true)
	}
	return packed, nil
}

// fromText returns cells of this type that have the same text as v; with
// respell, floats need only have the same value.
func fromText(v table.Cells, dataType arrow.DataType, respell bool) (*cells, error) {
	c := newCells(dataType)
	var text, value, again []byte
	for i := range v.Len() {
		text = v.AppendText(text[:0], i)
		fits, settled := true, false
		switch dataType.ID() {
		case arrow.STRING, arrow.LARGE_STRING, arrow.STRING_VIEW:
			value = text
		case arrow.INT64:
			n, _ := strconv.ParseInt(string(text), 10, 64) // the comparison below finds a failure
			value = binary.LittleEndian.AppendUint64(value[:0], uint64(n))
		case arrow.FLOAT64:
			x, ok := celltext.ParseFloat(text, false)
			settled = ok && respell
			value = binary.LittleEndian.AppendUint64(value[:0], math.Float64bits(x))
		default:
			fits = false
		}
		if fits && !settled && len(text) > 0 {
			again = appendValue(again[:0], value, dataType)
			fits = bytes.Equal(again, text)
		}
		if !fits {
			return nil, fmt.Errorf("%.40q cannot be written as it is in the Arrow type %s of the rows before; "+
				"spell it like them, or write CSV (--to csv)", text, dataType.Name())
		}
		c.push(value, len(text) == 0)
	}
	return c, nil
}
