package doubt

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/words"
)

// Codes looks for numbers that stand for a missing value, such as -999. A code is one
// of its column's extreme values, so only those are counted.
type Codes struct {
	names []string
	// A value strictly between floor and ceiling is not extreme, which settles nearly all cells.
	floor, ceiling  []float64
	lowest, highest []extremes // highest holds negated values
	sampler         sampler
	rows            int // that were looked at
	nextNote        int
	noted           []float64
}

// NewCodes returns the check for a table.
func NewCodes(t Table) *Codes {
	p := min(len(t.Features), mostFeatures)
	rows := sampler{dense: math.MaxInt}
	if t.Binary {
		// The stride is a prime, so that it keeps in step with no usual period of the data.
		const denseCells, fewestDenseRows, stride = 500_000, 1000, 61
		rows = sampler{dense: max(fewestDenseRows, denseCells/max(p, 1)), thinning: 1, mostSkipped: stride - 1}
	}
	return &Codes{
		names: t.Features[:p], sampler: rows, nextNote: rowsBeforeNote,
		lowest: make([]extremes, p), highest: make([]extremes, p),
		floor: slices.Repeat([]float64{math.Inf(1)}, p), ceiling: slices.Repeat([]float64{math.Inf(-1)}, p),
	}
}

// A tally is a value, and the number of rows that have it.
type tally struct {
	value float64
	rows  int
}

// extremes are the smallest distinct values so far, in rising order. Unused places have no rows.
type extremes [4]tally

// add counts x, and returns the largest value that could still be among the extremes.
func (e *extremes) add(x float64) float64 {
	for i := range e {
		if e[i].rows == 0 || x < e[i].value {
			copy(e[i+1:], e[i:])
			e[i] = tally{value: x}
		}
		if x == e[i].value {
			e[i].rows++
			break
		}
	}
	if last := e[len(e)-1]; last.rows > 0 {
		return last.value
	}
	return math.Inf(1)
}

// Watch implements Check.
func (c *Codes) Watch(b Batch) {
	c.sampler.each(b.len(), func(i, _ int) {
		c.rows++
		row := b.Features.RawRowView(i)[:len(c.names)]
		for j := nextExtreme(row, c.floor, c.ceiling, 0); j < len(row); j = nextExtreme(row, c.floor, c.ceiling, j+1) {
			if row[j] <= c.floor[j] {
				c.floor[j] = c.lowest[j].add(row[j])
			}
			if row[j] >= c.ceiling[j] {
				c.ceiling[j] = -c.highest[j].add(-row[j])
			}
		}
	})
}

// nextExtreme returns the first place from j on whose value reaches a bound, or len(row).
func nextExtreme(row, floor, ceiling []float64, j int) int {
	floor, ceiling = floor[:len(row)], ceiling[:len(row)]
	for ; uint(j) < uint(len(row)); j++ {
		if x := row[j]; x <= floor[j] || x >= ceiling[j] {
			break
		}
	}
	return j
}

// Notes implements Check. A long table is judged each time that its length has doubled.
func (c *Codes) Notes(final bool) []diag.Note {
	if !final && c.sampler.seen < c.nextNote {
		return nil
	}
	c.nextNote = 2 * c.sampler.seen
	var columns, spellings []string
	known, cells := len(c.noted), 0
	for j, name := range c.names {
		before := cells
		for _, code := range codesAmong(c.extremesOf(j), c.rows) {
			if slices.Contains(c.noted[:known], code.value) {
				continue
			}
			if cells += code.rows; !slices.Contains(c.noted, code.value) {
				c.noted = append(c.noted, code.value)
				spellings = append(spellings, spell(code.value))
			}
		}
		if cells > before {
			columns = append(columns, name)
		}
	}
	if columns == nil {
		return nil
	}
	count := words.Count(cells, "cell")
	if c.rows < c.sampler.seen || !final {
		count = "at least " + count
	}
	return []diag.Note{{Text: fmt.Sprintf("%s, far from the other values, is in %s of %s; "+
		"if it stands for a missing value, add --na-values=%s with --na drop or --na ffill",
		words.Or(spellings), count, words.List(slices.Compact(columns)), strings.Join(spellings, ","))}}
}

// spell writes x exactly, and as a user would.
func spell(x float64) string {
	if x == 0 { // The sign of a zero says nothing.
		return "0"
	}
	if size := math.Abs(x); size >= 1 && size < 1e15 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// extremesOf returns the lowest and the highest values of a feature, each once, in rising order.
func (c *Codes) extremesOf(j int) []tally {
	values := make([]tally, 0, 2*len(extremes{}))
	for _, t := range c.lowest[j] {
		if t.rows > 0 {
			values = append(values, t)
		}
	}
	for _, t := range slices.Backward(c.highest[j][:]) {
		if t.rows > 0 && -t.value > values[len(values)-1].value {
			values = append(values, tally{-t.value, t.rows})
		}
	}
	return values
}

// codesAmong sets up to two values aside at each end, and returns the codes among them.
// What is set aside must be a code or an outlier, either of which could hide another code.
func codesAmong(values []tally, rows int) (most []tally) {
	for low := range 3 {
		for high := range min(3, len(values)-low-1) {
			rest := values[low : len(values)-high]
			bottom, top := rest[0].value, rest[len(rest)-1].value
			var codes []tally
			allApart := true
			for i, t := range values {
				nearest := min(max(t.value, bottom), top)
				gap := math.Abs(t.value-nearest) / (top - bottom)
				switch {
				case i >= low && i < len(values)-high:
				case isCode(t, nearest, gap, len(rest), rows):
					codes = append(codes, t)
				case gap < 2:
					allApart = false
				}
			}
			if allApart && len(codes) > len(most) {
				most = codes
			}
		}
	}
	if most == nil {
		return codeInTail(values)
	}
	return most
}

// codeInTail finds a code such as -99.99 in a heavy tail that reaches as far. It leaves
// no gap there, but it repeats, and no other extreme value does.
func codeInTail(values []tally) []tally {
	repeated := slices.DeleteFunc(slices.Clone(values), func(t tally) bool { return t.rows == 1 })
	if len(values) < 2*len(extremes{}) || len(repeated) != 1 {
		return nil
	}
	if t := repeated[0]; t.rows < 3 || t.value >= -99 || t.value < -9999 || !isCustomary(t.value) {
		return nil
	}
	return repeated
}

// isCode judges a value by its gap from the nearest of the others, in units of their range.
// Those have at least the given number of distinct values.
func isCode(t tally, nearest, gap float64, distinct, rows int) bool {
	const manyLevels = 5 // A column with fewer may be a switch or a coarse sensor.
	switch {
	case t.rows == 1:
		return gap > 10 && distinct > 2 && isCustomary(t.value)
	case gap > 0.1 && (t.value*nearest <= 0 || t.value/nearest > 1.5) && isCustomary(t.value):
		return true
	case distinct < manyLevels || !isShort(t.value):
		return false
	case t.value == 0: // A column that is mostly 0 belongs to a machine that is mostly off.
		return gap > 2 && 2*t.rows < rows
	}
	return gap > 10 && (2*t.rows < rows || t.value*nearest < 0)
}

// isShort reports whether x could have been typed, unlike most results of an earlier step.
func isShort(x float64) bool {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 6, 64), 64) // It parses what it has written.
	return x == rounded || x == float64(float32(rounded)) || math.Abs(x) >= 1e9 && x == math.Trunc(x)
}

// isCustomary reports whether x is a run of nines, the limit of a number type, or huge and round.
func isCustomary(x float64) bool {
	size := math.Abs(x)
	// Rounding to a float32 finds the codes that were stored as one.
	mantissa, _, _ := strings.Cut(strconv.FormatFloat(size, 'e', -1, 32), "e")
	digits := strings.Replace(mantissa, ".", "", 1)
	const netCDFFill = "996921"
	switch {
	case size >= 1e20:
		return len(digits) <= 2 || digits == netCDFFill || size > 3.4e38 && size < 3.41e38 || size > 1e308
	case (size > 99 || x == -99) && strings.Trim(digits, "9") == "":
		return true
	}
	const wellLogNull = 999.25
	limits := []float64{32767, 32768, 3276.7, 3276.8, 65535, 6553.5, 1<<31 - 1, 1 << 31, 1<<32 - 1}
	return size == wellLogNull || slices.Contains(limits, size)
}
