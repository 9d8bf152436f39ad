// Package series works on rows that are in time order: it takes out moving
// trends, and predicts each row from the one before.
package series

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Trend is what detrending subtracts.
type Trend string

// The trends.
const (
	MovingMean   Trend = "mean"
	MovingMedian Trend = "median"
	Difference   Trend = "diff"    // the row before
	LogRatio     Trend = "logdiff" // the same, of logarithms
)

// A window is a queue of rows that knows its level in each column.
type window interface {
	push(row []float64) // keeps a copy
	pop()
	subtractFrom(row []float64)
}

// A fullWindow takes only rows with no missing cell.
type fullWindow interface {
	window
	column(j int) window // the window of one column, in the same state
}

// A Detrender subtracts a trend from the rows of one series, in place, as they come.
// A NaN is a missing cell: it stays missing, and is no part of any window.
type Detrender struct {
	trend          Trend
	window         window
	before, after  int // the window of row k is k−before to k+after, or to k−1 if causal
	causal         bool
	gaps           bool        // a cell has been missing
	waiting        [][]float64 // rows whose windows are not complete
	room           [][]float64 // the memory of waiting
	added, removed int         // rows that have entered and left the window
	previous       []float64   // for causal windows: the latest row, before detrending
}

// NewDetrender returns a detrender for rows of p features. A centred window
// reaches halfWindow rows each way, and a causal one twice as many back.
func NewDetrender(trend Trend, p, halfWindow int, causal bool) *Detrender {
	halfWindow = min(halfWindow, math.MaxInt32/4)
	d := &Detrender{trend: trend, before: halfWindow, after: halfWindow, causal: causal, previous: make([]float64, p)}
	switch trend {
	case MovingMean:
		d.window = newMeanWindow(p)
	case MovingMedian:
		d.window = newMedianWindow(p)
	default:
		d.causal = true
	}
	if d.causal {
		d.before, d.after = 2*halfWindow, 0
	}
	return d
}

// DropsFirst reports whether the first row has no result, having none before it.
func (d *Detrender) DropsFirst() bool { return d.causal }

// Done returns how many of the rows, from the first on, are finished.
func (d *Detrender) Done() int { return d.added - len(d.waiting) }

// A CellError is a fault of one feature, in the row after those that are Done.
type CellError struct {
	Feature int
	Err     error
}

func (e *CellError) Error() string { return e.Err.Error() }

// Add takes the next row, and keeps it until it is finished.
func (d *Detrender) Add(row []float64) error {
	if !d.gaps && hasGap(row) {
		d.allowGaps()
	}
	if d.causal {
		return d.addCausal(row)
	}
	d.window.push(row)
	d.added++
	if len(d.waiting) == cap(d.waiting) { // Rows leave from the front, so move the queue back to reuse that memory.
		d.room = slices.Grow(d.room[:0], 2*len(d.waiting)+1)
		d.waiting = append(d.room, d.waiting...)
		clear(d.room[len(d.waiting):cap(d.room)])
	}
	d.waiting = append(d.waiting, row)
	return d.finishAllBut(d.after)
}

// allowGaps changes to a window that takes missing cells, and is slower.
func (d *Detrender) allowGaps() {
	d.gaps = true
	if full, ok := d.window.(fullWindow); ok {
		rows := d.added - d.removed
		if d.causal { // The latest row has not entered the window yet.
			rows = max(0, rows-1)
		}
		d.window = newSparseWindow(full, rows, len(d.previous))
	}
}

// Finish ends the series: the last rows get windows that are cut short.
func (d *Detrender) Finish() error { return d.finishAllBut(0) }

func (d *Detrender) finishAllBut(keep int) error {
	for len(d.waiting) > keep {
		if err := d.subtractWindow(d.waiting[0]); err != nil {
			return err
		}
		d.waiting = d.waiting[1:]
	}
	return nil
}

func (d *Detrender) subtractWindow(row []float64) error {
	for ; d.removed < d.Done()-d.before; d.removed++ {
		d.window.pop()
	}
	d.window.subtractFrom(row)
	return d.checkFinite(row)
}

func (d *Detrender) addCausal(row []float64) (err error) {
	switch {
	case d.window == nil:
		err = d.difference(row)
	case d.added == 0:
		copy(d.previous, row)
	default:
		d.window.push(d.previous)
		copy(d.previous, row)
		err = d.subtractWindow(row)
	}
	if err == nil {
		d.added++
	}
	return err
}

func (d *Detrender) difference(row []float64) error {
	for j, x := range row {
		before := d.previous[j]
		d.previous[j] = x
		switch {
		case d.trend == Difference:
			row[j] = x - before
		case x <= 0:
			return &CellError{j, fmt.Errorf("%g has no logarithm; logdiff needs values above 0, so use --method diff, or mark it missing with --na-values", x)}
		case d.added > 0:
			row[j] = math.Log(x / before)
		}
	}
	return d.checkFinite(row)
}

func (d *Detrender) checkFinite(row []float64) error {
	if sum := floats.Sum(row); sum-sum == 0 { // Then every cell is finite.
		return nil
	}
	for j, y := range row {
		if !(math.Abs(y) <= math.MaxFloat64) && (!d.gaps || math.IsInf(y, 0)) {
			return &CellError{j, errors.New("the values here overflow when the trend is taken out; mark the extreme ones missing with --na-values")}
		}
	}
	return nil
}
