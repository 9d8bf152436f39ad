package arrow

import (
	"bytes"
	"encoding/binary"
	"math"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// cells hold the values of any Arrow type that is not nested, as their bytes.
// A boolean takes one byte, and an index into a dictionary four. An interval is its two ends, side by side.
type cells struct {
	dataType arrow.DataType
	meaning  meaning
	data     []byte
	width    int    // of a cell, or 0 if bounds say where they start and end
	bounds   []int  // as in table.TextCells
	null     []bool // nil if no cell is null

	dictionary *cells
	final      bool // later rows have the same dictionary, as in an IPC file
}

const codeWidth = 4

// newCells returns no cells yet, of a type that is not a dictionary.
func newCells(dataType arrow.DataType) *cells {
	c := &cells{dataType: dataType}
	switch t := dataType.(type) {
	case *arrow.NullType, *arrow.BooleanType:
		c.width = 1
	case arrow.BinaryDataType:
	case arrow.FixedWidthDataType:
		c.width = t.BitWidth() / 8
	case *arrow.StructType:
		for _, member := range arrowipc.FlatStruct(t) {
			c.width += member.Bytes()
		}
	}
	return c.empty(0)
}

// empty returns no cells of c's type, with room for n.
func (c *cells) empty(n int) *cells {
	other := *c
	other.data, other.null = make([]byte, 0, n*c.width), nil
	if c.width == 0 {
		other.bounds = make([]int, 1, n+1)
	}
	return &other
}

// push appends a cell. For a null, cell may be nil.
func (c *cells) push(cell []byte, null bool) {
	if null && c.null == nil {
		c.null = make([]bool, c.Len(), c.Len()+1)
	}
	if c.null != nil {
		c.null = append(c.null, null)
	}
	if null {
		c.data = append(c.data, make([]byte, c.width)...)
	} else {
		c.data = append(c.data, cell...)
	}
	if c.width == 0 {
		c.bounds = append(c.bounds, len(c.data))
	}
}

func (c *cells) Len() int {
	if c.width == 0 {
		return len(c.bounds) - 1
	}
	return len(c.data) / c.width
}

func (c *cells) cell(i int) []byte {
	if c.width == 0 {
		return c.data[c.bounds[i]:c.bounds[i+1]]
	}
	return c.data[i*c.width:][:c.width]
}

func (c *cells) isNull(i int) bool { return c.null != nil && c.null[i] }
func (c *cells) code(i int) int    { return int(binary.LittleEndian.Uint32(c.cell(i))) }

// value returns the bytes that cell i stands for and their type, which is nil for a null.
func (c *cells) value(i int) ([]byte, arrow.DataType) {
	values := c
	if c.dictionary != nil && !c.isNull(i) {
		values, i = c.dictionary, c.code(i)
	}
	switch {
	case values.isNull(i):
		return nil, nil
	case c.meaning.boolean:
		return falseAndTrue[min(values.data[i], 1):][:1], arrow.FixedWidthTypes.Boolean
	}
	return values.cell(i), values.dataType
}

var falseAndTrue = []byte{0, 1}

func (c *cells) DeclaredAs() table.Declaration {
	switch {
	case c.dictionary != nil:
		return c.dictionary.DeclaredAs()
	case isString(c.dataType) && c.meaning.metadata.FindKey(numbersKey) < 0:
		return table.DeclaredStrings
	case arrow.IsFloating(c.dataType.ID()) && c.meaning.format == nil:
		return table.DeclaredFloats
	}
	return table.Undeclared
}

func (c *cells) Equal(i, j int) bool {
	a, aType := c.value(i)
	b, bType := c.value(j)
	return (aType == nil) == (bType == nil) && bytes.Equal(a, b)
}

func (c *cells) AppendText(dst []byte, i int) []byte {
	value, dataType := c.value(i)
	switch {
	case dataType == nil:
		return dst
	case c.meaning.format != nil:
		return c.meaning.format(dst, value)
	}
	return appendValue(dst, value, dataType)
}

// Float reads the cell's text, so that it gives what the same table in CSV would.
func (c *cells) Float(i int) (float64, bool) {
	value, dataType := c.value(i)
	switch {
	case dataType == nil:
		return 0, false
	case c.meaning.format != nil:
	case dataType.ID() == arrow.FLOAT64:
		x := decodeFloat(value)
		return x, !math.IsNaN(x)
	case arrow.IsSignedInteger(dataType.ID()):
		return float64(decodeSigned(value)), true
	}
	return celltext.ParseFloat(c.AppendText(nil, i), false)
}

func (c *cells) Slice(lo, hi int) table.Cells {
	part := *c
	if c.width == 0 {
		part.bounds = c.bounds[lo : hi+1]
	} else {
		part.data = c.data[lo*c.width : hi*c.width]
	}
	if c.null != nil {
		part.null = c.null[lo:hi]
	}
	return &part
}

func (c *cells) Take(rows []int) table.Cells {
	taken := c.empty(len(rows))
	for _, row := range rows {
		taken.push(c.cell(row), c.isNull(row))
	}
	return taken
}

func (c *cells) Concat(parts []table.Cells) table.Cells {
	rows, alike, oneDictionary := 0, true, true
	for _, part := range parts {
		typed := part.(*cells)
		rows += typed.Len()
		alike = alike && arrow.TypeEqual(typed.dataType, c.dataType) && typed.meaning.metadata.Equal(c.meaning.metadata)
		oneDictionary = oneDictionary && typed.dictionary == c.dictionary
	}
	if !alike {
		return table.ConcatAsText(parts)
	}
	all := c.empty(rows)
	var union dictionaryUnion
	if all.final = c.final && oneDictionary; !oneDictionary && c.dataType.(*arrow.DictionaryType).Ordered {
		union.add(mergeInOrder(parts))
	}
	for _, part := range parts {
		typed := part.(*cells)
		if !oneDictionary {
			typed = union.recode(typed)
			all.dictionary = typed.dictionary
		}
		if typed.width > 0 && typed.null == nil && all.null == nil {
			all.data = append(all.data, typed.data...)
			continue
		}
		for i := range typed.Len() {
			all.push(typed.cell(i), typed.isNull(i))
		}
	}
	return all
}
