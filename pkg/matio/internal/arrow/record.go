package arrow

import (
	"sync"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
)

// A record is a record batch, whose columns any goroutine may load.
type record interface {
	// Float64s sets out[k] to rows lo to hi of columns[k] if that is plain float64 without nulls, and else to nil.
	Float64s(out [][]float64, columns []int, lo, hi int, scratch *arrowipc.Scratch) error
	// load returns rows lo to hi of the column at a location. For a list, it returns all the elements.
	load(place location, lo, hi int, scratch *arrowipc.Scratch) (*cells, error)
	// decompressesWhole reports whether n rows are all of a compressed record batch, whose columns are best loaded whole.
	decompressesWhole(n int) bool
}

// An ipcRecord is a record batch of an IPC stream or file.
type ipcRecord struct {
	*arrowipc.Batch
	dictionaries *sync.Map // by column, the latest unpackedDictionary
}

type unpackedDictionary struct {
	array arrow.ArrayData
	cells *cells
}

func (r ipcRecord) decompressesWhole(n int) bool { return r.Compressed() && n == r.Rows }

func (r ipcRecord) load(place location, lo, hi int, scratch *arrowipc.Scratch) (*cells, error) {
	array, err := r.Column(place.column, lo, hi, scratch)
	if err != nil {
		return nil, err
	}
	data := array.Data()
	if place.size > 0 {
		return unpackList(data, place.size)
	}
	c, err := unpack(data)
	if err == nil && place.dataType.ID() == arrow.DICTIONARY {
		c.dictionary, err = r.dictionary(place.column, data.Dictionary())
	}
	return c, err
}

func unpackList(list arrow.ArrayData, size int) (*cells, error) {
	c, err := unpack(list.Children()[0])
	if err != nil || list.NullN() == 0 {
		return c, err
	}
	if c.null == nil {
		c.null = make([]bool, c.Len())
	}
	nullRows := nullMask(list)
	for i := range c.null {
		c.null[i] = c.null[i] || nullRows[i/size]
	}
	return c, nil
}

// dictionary unpacks each dictionary once, so that batches can be seen to share it.
func (r ipcRecord) dictionary(column int, array arrow.ArrayData) (*cells, error) {
	if known, ok := r.dictionaries.Load(column); ok && known.(unpackedDictionary).array == array {
		return known.(unpackedDictionary).cells, nil
	}
	c, err := unpack(array)
	if err == nil {
		r.dictionaries.Store(column, unpackedDictionary{array, c})
	}
	return c, err
}
