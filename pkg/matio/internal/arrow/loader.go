package arrow

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// A tile is the part of a batch that one core reads and transposes within its cache.
const (
	tileValues = 256 << 10 / 8
	tileWidth  = 32
)

// rowRange are rows lo to hi of a record batch.
type rowRange struct {
	record record
	lo, hi int
	number int // of row lo in the table, from 1
}

// A loader turns columns of record batches into a table.Batch.
type loader struct {
	isFile    bool
	locations []location
	missing   celltext.MissingValues

	plan     *table.Plan
	columns  []int // by feature
	width    int   // values that are loaded for a row
	hasLists bool  // some features are elements of lists

	workers parallel.Local[workspace]
}

type workspace struct {
	scratch             arrowipc.Scratch
	lines               [][]float64
	converted, elements []float64
}

func (l *loader) start(isFile bool, places []location, missing celltext.MissingValues) {
	l.isFile, l.locations, l.width, l.missing = isFile, places, len(places), missing
	l.missing.Numbers = missing.StoredNumbers()
}

func (l *loader) prepare(plan *table.Plan) {
	if l.plan != nil {
		return
	}
	l.plan, l.columns = plan, make([]int, len(plan.Features))
	for j, field := range plan.Features {
		l.columns[j], l.hasLists = l.locations[field].column, l.hasLists || l.locations[field].size > 0
	}
	if !l.hasLists {
		l.width = max(1, len(plan.Features)+len(plan.Carried))
	}
}

// load returns the rows as a batch whose features are in values.
func (l *loader) load(rows rowRange, values []float64) (batch *table.Batch, gaps bool, err error) {
	batch = &table.Batch{}
	batch.Lines.Mark(0, rows.number)
	if len(l.columns) > 0 {
		batch.Features = mat.NewDense(rows.hi-rows.lo, len(l.columns), values)
		if gaps, err = l.loadFeatures(rows, values); err != nil {
			return nil, false, err
		}
	}
	batch.Carried, err = l.loadCarried(rows)
	return batch, gaps, err
}

func (l *loader) loadCarried(rows rowRange) (vectors []table.Cells, err error) {
	var column *cells
	for k, field := range l.plan.Carried {
		place := l.locations[field]
		if k == 0 || place.column != l.locations[l.plan.Carried[k-1]].column {
			if column, err = l.loadColumn(rows, field, nil); err != nil {
				return nil, err
			}
		}
		var vector table.Cells = column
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

// loadColumn loads the column that a field is in. For a list, it returns all the elements.
func (l *loader) loadColumn(rows rowRange, field int, scratch *arrowipc.Scratch) (*cells, error) {
	place := l.locations[field]
	c, err := rows.record.load(place, rows.lo, rows.hi, scratch)
	if err != nil {
		return nil, &table.Error{Column: l.plan.Names[field], Err: err}
	}
	if c.final = l.isFile; place.meaning != nil {
		c.meaning = *place.meaning
	}
	return c, nil
}

// tileSize returns the rows and columns of the tiles of a batch of n rows.
func (l *loader) tileSize(rows rowRange) (height, width int) {
	n, p := rows.hi-rows.lo, len(l.columns)
	switch {
	case l.hasLists: // stored row by row
		return max(8, tileValues/l.width&^7), p
	case rows.record.decompressesWhole(n):
		return n, max(min(8, batchValues/n), tileValues/n&^7, 1)
	case p <= 2*tileWidth:
		return tileValues / p &^ 7, p
	}
	height = tileValues / tileWidth
	return height, tileValues / max(64, min(n, height)) &^ 7
}

func (l *loader) loadFeatures(rows rowRange, values []float64) (gaps bool, err error) {
	n, p := rows.hi-rows.lo, len(l.columns)
	height, width := l.tileSize(rows)
	across := (p + width - 1) / width
	tiles := make([]struct {
		finite bool
		err    error
	}, across*((n+height-1)/height))
	parallel.For(len(tiles), func(worker, task int) {
		top, left, tile := task/across*height, task%across*width, &tiles[task]
		part := rowRange{rows.record, rows.lo + top, min(rows.hi, rows.lo+top+height), rows.number + top}
		w := l.workers.Get(worker)
		if tile.err = l.loadTile(w, part, left, min(p, left+width)); tile.err == nil {
			if across == 1 { // Clearing fetches the rows into the cache in order, which is faster than by columns.
				clear(values[top*p:][:(part.hi-part.lo)*p])
			}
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
		return false, l.badCell(rows, at/p, l.plan.Features[at%p], values[at])
	}
	return true, nil
}

// loadTile sets w.lines to features left to right.
func (l *loader) loadTile(w *workspace, rows rowRange, left, right int) error {
	n := rows.hi - rows.lo
	w.scratch.Reset()
	w.lines = resize(w.lines, right-left)
	if err := rows.record.Float64s(w.lines, l.columns[left:right], rows.lo, rows.hi, &w.scratch); err != nil {
		return err
	}
	blockColumn := -1
	for k, stored := range w.lines {
		if stored != nil && l.missing.Numbers == nil {
			continue
		}
		field := l.plan.Features[left+k]
		place := l.locations[field]
		var c *cells
		if stored == nil && place.column != blockColumn {
			var err error
			if c, err = l.loadColumn(rows, field, &w.scratch); err != nil {
				return err
			}
		}
		if c != nil && c.dataType.ID() == arrow.FLOAT64 && c.null == nil &&
			place.size == 0 && l.missing.Numbers == nil {
			w.lines[k] = arrow.GetData[float64](c.data)
			continue
		}
		w.converted = resize(w.converted, n*len(w.lines))
		line := w.converted[k*n:][:n]
		switch {
		case stored != nil:
			copy(line, stored)
		case place.size == 0:
			c.numbers(line)
		default:
			if c != nil {
				w.elements, blockColumn = resize(w.elements, c.Len()), place.column
				c.numbers(w.elements)
			}
			for i := range line {
				line[i] = w.elements[i*place.size+place.element]
			}
		}
		l.markMissing(line, valueType(place.dataType), c)
		w.lines[k] = line
	}
	return nil
}

func resize[T any](buffer []T, n int) []T { return slices.Grow(buffer[:0], n)[:n] }

// markMissing applies Options.NAValues to a feature, which was read from c.
func (l *loader) markMissing(line []float64, dataType arrow.DataType, c *cells) {
	numeric := isNumber(dataType)
	for _, na := range l.missing.Numbers {
		if !numeric && math.IsInf(na, 0) { // in a column of text, an infinity marks a cell that is not a number
			continue
		}
		if rounded := roundToType(na, dataType); rounded-rounded == 0 {
			na = rounded
		}
		for i, x := range line {
			if x == na {
				line[i] = math.NaN()
			}
		}
	}
	if !isString(dataType) {
		return
	}
	for i, x := range line {
		if math.IsInf(x, 0) && l.missing.Has(celltext.TrimBlanks(c.AppendText(nil, i))) {
			line[i] = math.NaN()
		}
	}
}

// badCell returns the error for a cell that cells.numbers made infinite.
func (l *loader) badCell(rows rowRange, row, field int, x float64) error {
	placed := &table.Error{Line: rows.number + row, Column: l.plan.Names[field]}
	switch dataType := valueType(l.locations[field].dataType); {
	case isNumber(dataType):
		placed.Err = celltext.NotFinite(x)
	case isString(dataType):
		c, err := l.loadColumn(rows, field, nil)
		if err != nil {
			return err
		}
		placed.Err = celltext.NotANumber(c.AppendText(nil, row))
	default:
		placed.Err = fmt.Errorf("the Arrow type %s cannot be a feature; "+
			"leave the column out of --fields, or cast it to a number", dataType.Name())
	}
	return placed
}
