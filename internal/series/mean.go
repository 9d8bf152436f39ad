package series

import (
	"math"

	"github.com/tylerkit/tylerkit/internal/base/roundoff"
)

// A meanWindow gives the mean in O(1) a row, and never subtracts a row that
// leaves: that would keep a spike's rounding error for ever.
//
// It is a queue of two stacks. The older rows are stored as sums from each row
// to the last of them, the pivot; the newer rows as they came, with their sum.
// All sums are of differences from the pivot, which is always in the window, so
// a constant stretch gives exactly 0 and a large offset costs no digits.
type meanWindow struct {
	p            int
	older, newer []float64 // rows, end to end
	popped       int       // elements of older that have left
	pivot        []float64
	newerSum     []float64
}

func newMeanWindow(p int) *meanWindow {
	return &meanWindow{p: p, pivot: make([]float64, p), newerSum: make([]float64, p)}
}

func (w *meanWindow) push(row []float64) {
	w.newer = append(w.newer, row...)
	sum, pivot := w.newerSum[:len(row)], w.pivot[:len(row)]
	for j, x := range row {
		sum[j] += x - pivot[j]
	}
}

func (w *meanWindow) pop() {
	w.refill()
	w.popped += w.p
}

// refill makes the newer rows the older ones, once there are none of those.
func (w *meanWindow) refill() {
	if w.popped < len(w.older) {
		return
	}
	w.older, w.newer, w.popped = w.newer, w.older[:0], 0
	copy(w.pivot, w.older[len(w.older)-w.p:])
	sum := w.newerSum
	pivot := w.pivot[:len(sum)]
	clear(sum)
	for end := len(w.older); end > 0; end -= w.p {
		row := w.older[end-w.p:][:len(sum)]
		for j, x := range row {
			total := sum[j] + (x - pivot[j])
			sum[j], row[j] = total, total
		}
	}
	clear(sum)
}

func (w *meanWindow) subtractFrom(row []float64) {
	w.refill()
	count := float64((len(w.older) - w.popped + len(w.newer)) / w.p)
	olderSum, newerSum, pivot := w.older[w.popped:][:len(row)], w.newerSum[:len(row)], w.pivot[:len(row)]
	for j, x := range row {
		// On a ramp, such as elapsed time, the result would be rounding noise.
		residual := (x - pivot[j]) - (olderSum[j]+newerSum[j])/count
		row[j] = roundoff.Flush(residual, math.Abs(x)+math.Abs(pivot[j]))
	}
}

func (w *meanWindow) column(j int) window {
	pick := func(rows []float64) (cells []float64) {
		for i := j; i < len(rows); i += w.p {
			cells = append(cells, rows[i])
		}
		return cells
	}
	return &meanWindow{
		p: 1, older: pick(w.older[w.popped:]), newer: pick(w.newer), pivot: pick(w.pivot), newerSum: pick(w.newerSum),
	}
}
