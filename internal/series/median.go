package series

import "github.com/tylerkit/tylerkit/internal/base/order"

// A medianWindow gives each column's median in O(log window) a row. A column's
// values are in two heaps, and each value knows its place, so the oldest can be
// taken out wherever it is.
type medianWindow struct {
	columns    []halves
	first, end int // the numbers of the oldest row and of the next
	slots      int // a power of two; row k has slot k mod slots
}

type entry struct {
	key float64
	row int
}

// halves are a column's values in two min-heaps: the smaller half, negated, and
// the larger half. They are balanced only when the median is needed, since
// half the time a new value lands in the heap that the oldest one left.
type halves struct {
	heaps  [2][]entry
	places []int32 // by slot: twice the index in the heap, plus the heap's number
}

func newMedianWindow(p int) *medianWindow { return &medianWindow{columns: make([]halves, p)} }

func (w *medianWindow) push(row []float64) {
	if w.end-w.first == w.slots {
		w.grow()
	}
	for j, x := range row {
		c := &w.columns[j]
		if len(c.heaps[1]) == 0 || x < c.heaps[1][0].key {
			c.insert(0, entry{-x, w.end})
		} else {
			c.insert(1, entry{x, w.end})
		}
	}
	w.end++
}

func (w *medianWindow) grow() {
	w.slots = max(4, 2*w.slots)
	for j := range w.columns {
		c := &w.columns[j]
		c.places = make([]int32, w.slots)
		for side, heap := range c.heaps {
			for i, e := range heap {
				c.put(side, i, e)
			}
		}
	}
}

func (w *medianWindow) pop() {
	for j := range w.columns {
		c := &w.columns[j]
		place := int(c.places[w.first&(w.slots-1)])
		c.remove(place&1, place>>1)
	}
	w.first++
}

func (w *medianWindow) subtractFrom(row []float64) {
	for j := range row {
		w.columns[j].balance()
		lower, upper := w.columns[j].heaps[0], w.columns[j].heaps[1]
		median := -lower[0].key
		if len(lower) == len(upper) {
			median = order.Midpoint(median, upper[0].key)
		}
		row[j] -= median
	}
}

func (w *medianWindow) column(j int) window {
	return &medianWindow{columns: w.columns[j : j+1], first: w.first, end: w.end, slots: w.slots}
}

// balance leaves the first half with as many values as the second, or one more.
func (c *halves) balance() {
	for len(c.heaps[0]) > len(c.heaps[1])+1 {
		c.moveTop(0)
	}
	for len(c.heaps[0]) < len(c.heaps[1]) {
		c.moveTop(1)
	}
}

func (c *halves) moveTop(from int) {
	top := c.heaps[from][0]
	c.remove(from, 0)
	c.insert(1-from, entry{-top.key, top.row})
}

func (c *halves) insert(side int, e entry) {
	c.heaps[side] = append(c.heaps[side], e)
	c.sift(side, len(c.heaps[side])-1, e)
}

func (c *halves) remove(side, i int) {
	heap := c.heaps[side]
	last := len(heap) - 1
	c.heaps[side] = heap[:last]
	if i < last {
		c.sift(side, i, heap[last])
	}
}

// sift puts e in the hole at i, moving the hole up or down as the order demands.
func (c *halves) sift(side, i int, e entry) {
	heap := c.heaps[side]
	for ; i > 0 && e.key < heap[(i-1)/2].key; i = (i - 1) / 2 {
		c.put(side, i, heap[(i-1)/2])
	}
	for child := 2*i + 1; child < len(heap); i, child = child, 2*child+1 {
		if child+1 < len(heap) && heap[child+1].key < heap[child].key {
			child++
		}
		if heap[child].key >= e.key {
			break
		}
		c.put(side, i, heap[child])
	}
	c.put(side, i, e)
}

func (c *halves) put(side, i int, e entry) {
	c.heaps[side][i] = e
	c.places[e.row&(len(c.places)-1)] = int32(2*i + side)
}
