package arrow

import (
	"container/list"
	"maps"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// A dictionaryUnion merges several dictionaries, with their values in the order met.
type dictionaryUnion struct {
	values *cells
	codes  map[string]uint32
	last   *cells   // the dictionary met last,
	recent []uint32 // and the codes of its values
}

// recode returns the same cells as indices into the union.
func (d *dictionaryUnion) recode(c *cells) *cells {
	if c.dictionary != d.last {
		d.add(c.dictionary)
	}
	recoded := c.empty(0)
	codes := make([]uint32, c.Len())
	for i := range codes {
		if !c.isNull(i) {
			codes[i] = d.recent[c.code(i)]
		}
	}
	recoded.data, recoded.null, recoded.dictionary = arrow.GetBytes(codes), c.null, d.values
	return recoded
}

func (d *dictionaryUnion) add(other *cells) {
	if d.values == nil {
		d.values, d.codes = other.empty(other.Len()), map[string]uint32{}
	}
	d.last, d.recent = other, d.recent[:0]
	for i := range other.Len() {
		key := other.key(i)
		code, known := d.codes[key]
		if !known {
			code = uint32(d.values.Len())
			d.codes[key] = code
			d.values.push(other.cell(i), other.isNull(i))
		}
		d.recent = append(d.recent, code)
	}
}

// key identifies a value of a dictionary.
func (c *cells) key(i int) string {
	if c.isNull(i) {
		return ""
	}
	return "=" + string(c.cell(i))
}

// mergeInOrder returns the values of the parts' ordered dictionaries. A new value goes before the next
// known one of its own dictionary, so low < high and low < mid < high give low < mid < high.
func mergeInOrder(parts []table.Cells) *cells {
	type entry struct {
		dictionary *cells
		code       int
	}
	var order list.List
	var last *cells
	end, known := order.PushBack(nil), map[string]*list.Element{}
	for _, part := range parts {
		dictionary := part.(*cells).dictionary
		if dictionary == last {
			continue
		}
		last = dictionary
		for code, next := dictionary.Len()-1, end; code >= 0; code-- {
			key := dictionary.key(code)
			if known[key] == nil {
				known[key] = order.InsertBefore(entry{dictionary, code}, next)
			}
			next = known[key]
		}
	}
	merged := last.empty(len(known))
	for element := order.Front(); element != end; element = element.Next() {
		e := element.Value.(entry)
		merged.push(e.dictionary.cell(e.code), e.dictionary.isNull(e.code))
	}
	return merged
}

// indexLimit returns how many values the indices of a dictionary type can tell apart.
func indexLimit(t *arrow.DictionaryType) int {
	bits := t.BitWidth()
	if arrow.IsSignedInteger(t.IndexType.ID()) {
		bits--
	}
	return 1 << min(bits, 8*codeWidth)
}

// withWideIndices returns a dictionary type whose indices have at least 32 bits.
func withWideIndices(t *arrow.DictionaryType) *arrow.DictionaryType {
	wide := *t
	switch t.IndexType.ID() {
	case arrow.INT8, arrow.INT16:
		wide.IndexType = arrow.PrimitiveTypes.Int32
	case arrow.UINT8, arrow.UINT16:
		wide.IndexType = arrow.PrimitiveTypes.Uint32
	}
	return &wide
}

// overflows reports whether the cells have a dictionary that is too long for the indices of their type.
func (c *cells) overflows() bool {
	return c.dictionary != nil && c.dictionary.Len() > indexLimit(c.dataType.(*arrow.DictionaryType))
}

// indexable returns how many of the first cells use no more values than the indices of their
// type can tell apart, and the codes of those values.
func (c *cells) indexable() (n int, used map[int]uint32) {
	limit := indexLimit(c.dataType.(*arrow.DictionaryType))
	used = map[int]uint32{}
	for i := range c.Len() {
		if _, known := used[c.code(i)]; known || c.isNull(i) {
			continue
		}
		if len(used) == limit {
			return i, used
		}
		used[c.code(i)] = 0
	}
	return c.Len(), used
}

// compact returns the same cells, which must all be indexable, with a dictionary of only the values in use.
func (c *cells) compact() *cells {
	_, used := c.indexable()
	kept := slices.Sorted(maps.Keys(used))
	for code, old := range kept {
		used[old] = uint32(code)
	}
	codes := make([]uint32, c.Len())
	for i := range codes {
		codes[i] = used[c.code(i)]
	}
	compacted := *c
	compacted.data, compacted.dictionary = arrow.GetBytes(codes), c.dictionary.Take(kept).(*cells)
	return &compacted
}

// WithRoomFor returns a dictionary type, with wider indices if they cannot tell so many values apart.
func WithRoomFor(t *arrow.DictionaryType, values int) *arrow.DictionaryType {
	if values > indexLimit(t) {
		return withWideIndices(t)
	}
	return t
}
