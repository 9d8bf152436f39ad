package series

import "math"

// A sparseWindow is a window of rows with missing cells. Each column has a window of
// its own, which holds only the cells that are there.
type sparseWindow struct {
	columns []window
	counts  []int  // of the cells in each column's window
	present []bool // for the rows in the window, end to end
}

// newSparseWindow takes over a window of full rows, which must not be used again.
func newSparseWindow(full fullWindow, rows, p int) *sparseWindow {
	w := &sparseWindow{present: make([]bool, rows*p)}
	for j := range p {
		w.columns, w.counts = append(w.columns, full.column(j)), append(w.counts, rows)
	}
	for i := range w.present {
		w.present[i] = true
	}
	return w
}

func (w *sparseWindow) push(row []float64) {
	for j, x := range row {
		if w.present = append(w.present, !math.IsNaN(x)); !math.IsNaN(x) {
			w.columns[j].push(row[j : j+1])
			w.counts[j]++
		}
	}
}

func (w *sparseWindow) pop() {
	for j, column := range w.columns {
		if w.present[j] {
			column.pop()
			w.counts[j]--
		}
	}
	w.present = w.present[len(w.columns):]
}

func (w *sparseWindow) subtractFrom(row []float64) {
	for j, x := range row {
		if math.IsNaN(x) || w.counts[j] == 0 {
			row[j] = math.NaN()
		} else if w.columns[j].subtractFrom(row[j : j+1]); math.IsNaN(row[j]) {
			row[j] = math.Inf(1) // An overflow must not pass for a gap.
		}
	}
}
