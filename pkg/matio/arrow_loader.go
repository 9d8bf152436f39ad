package matio

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/apache/arrow/go/v15/arrow"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
)

// A tile is the part of a batch that one core reads and transposes within its cache.
const (
	arrowTileValues  = 256 << 10 / 8
	arrowTileColumns = 32
)

// arrowRows are rows lo to hi of a record batch.
type arrowRows struct {
	record *arrowipc.Batch
	lo, hi int
	number int // of row lo in the table, from 1
}

// An arrowLoader turns columns of record batches into a Batch.
type arrowLoader struct {
	schema  *arrow.Schema
	places  []arrowPlace
	missing missingSpellings

	plan    *plan
	columns []int // by feature
	width   int   // values that are loaded for a row
	blocks  bool  // some features are elements of lists

	workers      parallel.Local[arrowWorker]
	dictionaries sync.Map // by column, the latest arrowUnpacked
}

type arrowWorker struct {
	scratch          arrowipc.Scratch
	lines            [][]float64
	converted, block []float64
}

type arrowUnpacked struct {
	array arrow.ArrayData
	cells *arrowCells
}

func (l *arrowLoader) start(schema *arrow.Schema, places []arrowPlace, naValues []string) {
	l.schema, l.places, l.width, l.missing = schema, places, len(places), newMissingSpellings(naValues)
	for _, word := range l.missing.words {
		if isInfinity([]byte(word)) && word[0] == '-' {
			l.missing.numbers = append(l.missing.numbers, math.Inf(-1))
		} else if isInfinity([]byte(word)) {
			l.missing.numbers = append(l.missing.numbers, math.Inf(1))
		}
	}
}

func (l *arrowLoader) prepare(plan *plan) {
	if l.plan != nil {
		return
	}
	l.plan, l.columns = plan, make([]int, len(plan.features))
	for j, field := range plan.features {
		l.columns[j], l.blocks = l.places[field].column, l.blocks || l.places[field].size > 0
	}
	if !l.blocks {
		l.width = max(1, len(plan.features)+len(plan.carried))
	}
}

// load returns the rows as a batch whose features are in values.
func (l *arrowLoader) load(rows arrowRows, values []float64) (batch *Batch, gaps bool, err error) {
	batch = &Batch{}
	batch.origin.mark(0, rows.number)
	if len(l.columns) > 0 {
		batch.Features = mat.NewDense(rows.hi-rows.lo, len(l.columns), values)
		if gaps, err = l.loadFeatures(rows, values); err != nil {
			return nil, false, err
		}
	}
	batch.Carried, err = l.loadCarried(rows)
	return batch, gaps, err
}

func (l *arrowLoader) loadCarried(rows arrowRows) (vectors []Vector, err error) {
	var column *arrowCells
	for k, field := range l.plan.carried {
		place := l.places[field]
		if k == 0 || place.column != l.places[l.plan.carried[k-1]].column {
			if column, err = l.cells(rows, field, nil); err != nil {
				return nil, err
			}
		}
		vector := Vector{column}
		if place.size > 0 {
			elements := make([]int, rows.hi-rows.lo)
			for i := range elements {
				elements[i] = i*place.size + place.element
			}
			vector = vector.Take(elements)
		}
		vectors = append(vectors, vector)
	}
	return vectors, nil
}

// cells loads the column that a field is in. Of a list, that is all its elements.
func (l *arrowLoader) cells(rows arrowRows, field int, scratch *arrowipc.Scratch) (c *arrowCells, err error) {
	defer func() {
		if err != nil {
			err = &Error{Column: l.plan.names[field], Err: err}
		}
	}()
	place := l.places[field]
	array, err := rows.record.Column(place.column, rows.lo, rows.hi, scratch)
	if err != nil {
		return nil, err
	}
	data := array.Data()
	if place.size > 0 {
		return unpackArrowBlock(data, place.size)
	}
	if c, err = unpackArrow(data); err != nil {
		return nil, err
	}
	c.metadata = l.schema.Field(place.column).Metadata
	if place.dataType.ID() == arrow.DICTIONARY {
		c.dictionary, err = l.dictionary(place.column, data.Dictionary())
	}
	return c, err
}

func unpackArrowBlock(list arrow.ArrayData, size int) (*arrowCells, error) {
	c, err := unpackArrow(list.Children()[0])
	if err != nil || list.NullN() == 0 {
		return c, err
	}
	if c.null == nil {
		c.null = make([]bool, c.len())
	}
	nullRows := arrowNulls(list)
	for i := range c.null {
		c.null[i] = c.null[i] || nullRows[i/size]
	}
	return c, nil
}

// dictionary unpacks each dictionary once, so that batches can be seen to share it.
func (l *arrowLoader) dictionary(column int, array arrow.ArrayData) (*arrowCells, error) {
	if known, ok := l.dictionaries.Load(column); ok && known.(arrowUnpacked).array == array {
		return known.(arrowUnpacked).cells, nil
	}
	c, err := unpackArrow(array)
	if err == nil {
		l.dictionaries.Store(column, arrowUnpacked{array, c})
	}
	return c, err
}

// tileSize returns the rows and columns of the tiles of a batch of n rows.
func (l *arrowLoader) tileSize(rows arrowRows) (height, width int) {
	n, p := rows.hi-rows.lo, len(l.columns)
	switch {
	case l.blocks: // stored row by row
		return max(8, arrowTileValues/l.width&^7), p
	case rows.record.Compressed() && n == rows.record.Rows: // a column is decompressed whole
		return n, max(min(8, arrowBatchValues/n), arrowTileValues/n&^7, 1)
	case p <= arrowTileColumns*3/2:
		return arrowTileValues / p &^ 7, p
	}
	height = arrowTileValues / arrowTileColumns
	return height, arrowTileValues / max(64, min(n, height)) &^ 7
}

func (l *arrowLoader) loadFeatures(rows arrowRows, values []float64) (gaps bool, err error) {
	n, p := rows.hi-rows.lo, len(l.columns)
	height, width := l.tileSize(rows)
	across := (p + width - 1) / width
	tiles := make([]struct {
		finite bool
		err    error
	}, across*((n+height-1)/height))
	parallel.For(len(tiles), func(worker, task int) {
		top, left, tile := task/across*height, task%across*width, &tiles[task]
		part := arrowRows{rows.record, rows.lo + top, min(rows.hi, rows.lo+top+height), rows.number + top}
		w := l.workers.Get(worker)
		if tile.err = l.loadTile(w, part, left, min(p, left+width)); tile.err == nil {
			tile.finite = transposeLines(values[top*p+left:], p, w.lines)
		}
	})
	finite := true
	for _, tile := range tiles {
		finite, err = finite && tile.finite, cmp.Or(err, tile.err)
	}
	if err != nil || finite {
		return false, err
	}
	if at := slices.IndexFunc(values, func(x float64) bool { return math.IsInf(x, 0) }); at >= 0 {
		return false, l.badCell(rows, at/p, l.plan.features[at%p], values[at])
	}
	return true, nil
}

// loadTile sets w.lines to features left to right.
func (l *arrowLoader) loadTile(w *arrowWorker, rows arrowRows, left, right int) error {
	n := rows.hi - rows.lo
	w.scratch.Reset()
	w.lines = arrowResize(w.lines, right-left)
	if err := rows.record.Float64s(w.lines, l.columns[left:right], rows.lo, rows.hi, &w.scratch); err != nil {
		return err
	}
	blockColumn := -1
	for k, stored := range w.lines {
		if stored != nil && l.missing.numbers == nil {
			continue
		}
		field := l.plan.features[left+k]
		place := l.places[field]
		var c *arrowCells
		if stored == nil && place.column != blockColumn {
			var err error
			if c, err = l.cells(rows, field, &w.scratch); err != nil {
				return err
			}
		}
		if c != nil && c.dataType.ID() == arrow.FLOAT64 && c.null == nil && place.size == 0 && l.missing.numbers == nil {
			w.lines[k] = arrow.GetData[float64](c.data)
			continue
		}
		w.converted = arrowResize(w.converted, n*len(w.lines))
		line := w.converted[k*n:][:n]
		switch {
		case stored != nil:
			copy(line, stored)
		case place.size == 0:
			c.numbers(line)
		default:
			if c != nil {
				w.block, blockColumn = arrowResize(w.block, c.len()), place.column
				c.numbers(w.block)
			}
			for i := range line {
				line[i] = w.block[i*place.size+place.element]
			}
		}
		l.markMissing(line, arrowValueType(place.dataType), c)
		w.lines[k] = line
	}
	return nil
}

func arrowResize[T any](buffer []T, n int) []T { return slices.Grow(buffer[:0], n)[:n] }

// markMissing applies Options.NAValues to a feature, which was read from c.
func (l *arrowLoader) markMissing(line []float64, dataType arrow.DataType, c *arrowCells) {
	numeric := isArrowNumber(dataType)
	for _, na := range l.missing.numbers {
		if !numeric && math.IsInf(na, 0) { // there it stands for any other text
			continue
		}
		if rounded := arrowRounded(na, dataType); rounded-rounded == 0 {
			na = rounded
		}
		for i, x := range line {
			if x == na {
				line[i] = math.NaN()
			}
		}
	}
	if !isArrowString(dataType) {
		return
	}
	for i, x := range line {
		if math.IsInf(x, 0) && l.missing.has(trimBlanks(c.appendText(nil, i))) {
			line[i] = math.NaN()
		}
	}
}

// badCell returns the error for a cell that arrowCells.numbers made infinite.
func (l *arrowLoader) badCell(rows arrowRows, row, field int, x float64) error {
	placed := &Error{Line: rows.number + row, Column: l.plan.names[field]}
	switch dataType := arrowValueType(l.places[field].dataType); {
	case isArrowNumber(dataType):
		placed.Err = fmt.Errorf("the value is %v, which is not finite; mend it, or make it a missing cell with --na-values=%[1]v", x)
	case isArrowString(dataType):
		c, err := l.cells(rows, field, nil)
		if err != nil {
			return err
		}
		placed.Err = notANumber(c.appendText(nil, row))
	default:
		placed.Err = fmt.Errorf("the Arrow type %s cannot be a feature; leave the column out of --fields, or cast it to a number", dataType.Name())
	}
	return placed
}
