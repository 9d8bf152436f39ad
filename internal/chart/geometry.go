package chart

import (
	"cmp"
	"math"
	"slices"
)

// A point is a place in a panel, which spans 0 to 1 each way.
type point struct{ x, y float64 }

func (p point) inside() bool {
	const slack = 1e-9
	return p.x >= -slack && p.x <= 1+slack && p.y >= -slack && p.y <= 1+slack
}

// place returns the positions of the pairs that have no missing value.
func (p *panel) place(x, y []float64) []point {
	points := make([]point, 0, len(y))
	for i := range y {
		if !math.IsNaN(x[i]) && !math.IsNaN(y[i]) {
			points = append(points, point{p.x.position(x[i]), p.y.position(y[i])})
		}
	}
	return points
}

// path returns the line through the pairs downsampled to a number of columns.
// Each column keeps its first, lowest, highest and last point, so that no spike
// is lost however long the series is.
func (p *panel) path(x, y []float64, columns int) []point {
	points := p.place(x, y)
	column := func(i int) float64 { return math.Floor(points[i].x * float64(columns)) }
	var kept []point
	for next := 0; next < len(points); {
		first, lowest, highest := next, next, next
		for ; next < len(points) && column(next) == column(first); next++ {
			if points[next].y < points[lowest].y {
				lowest = next
			}
			if points[next].y > points[highest].y {
				highest = next
			}
		}
		for _, i := range slices.Compact([]int{first, min(lowest, highest), max(lowest, highest), next - 1}) {
			kept = append(kept, points[i])
		}
	}
	return kept
}

// paths returns the pieces of a line that missing values break. A gap narrower than a
// column cannot be seen, and breaks nothing. A lone value is as wide as a column.
func (p *panel) paths(x, y []float64, columns int) (pieces [][]point) {
	width, start, last := 1/float64(columns), 0, -1
	cut := func(end int) {
		piece := p.path(x[start:end], y[start:end], columns)
		if len(piece) == 1 && len(y) > 1 {
			piece = []point{{piece[0].x - width/2, piece[0].y}, {piece[0].x + width/2, piece[0].y}}
		}
		pieces, start = append(pieces, piece), end
	}
	for i, v := range y {
		if math.IsNaN(v) {
			continue
		}
		if last >= 0 && last < i-1 && math.Abs(p.x.position(x[i])-p.x.position(x[last])) > width {
			cut(i)
		}
		last = i
	}
	cut(len(y))
	return pieces
}

// thinnedPoints returns the visible points, keeping only the first in each cell
// of a side×side grid.
func (p *panel) thinnedPoints(s series, side int) []point {
	taken := make([]bool, (side+1)*(side+1))
	return slices.DeleteFunc(p.place(s.x, s.y), func(at point) bool {
		if !at.inside() {
			return true
		}
		cell := &taken[int(at.y*float64(side))*(side+1)+int(at.x*float64(side))]
		covered := *cell
		*cell = true
		return covered
	})
}

// outline returns the top of a histogram, starting and ending at y = 0.
func (p *panel) outline(s series) []point {
	points := []point{{p.x.position(s.x[0]), 0}}
	for i, height := range s.y {
		y := max(p.y.position(height), 0)
		points = append(points, point{p.x.position(s.x[i]), y}, point{p.x.position(s.x[i+1]), y})
	}
	return append(points, point{p.x.position(s.x[len(s.y)]), 0})
}

// band returns the polygon between a series' low and high values.
func (p *panel) band(s series, columns int) []point {
	back := p.path(s.x, s.high, columns)
	slices.Reverse(back)
	return append(p.path(s.x, s.low, columns), back...)
}

// errorBars returns the two ends of each interval.
func (p *panel) errorBars(s series) (ends [][]point) {
	for i := range s.low {
		if bar := p.place([]float64{s.x[i], s.x[i]}, []float64{s.low[i], s.high[i]}); len(bar) == 2 {
			ends = append(ends, bar)
		}
	}
	return ends
}

// stretches returns the visible labelled stretches, each widened to minWidth.
// Those that then touch are joined.
func (p *panel) stretches(minWidth float64) []span {
	var all, spans []span
	for i, s := range p.series {
		if i == 0 || !slices.Equal(s.shaded, p.series[i-1].shaded) {
			all = append(all, s.shaded...)
		}
	}
	for _, s := range all {
		from, to := p.x.position(s.from), p.x.position(s.to)
		if to < 0 || from > 1 {
			continue
		}
		grow := max(0, minWidth-(to-from)) / 2
		spans = append(spans, span{max(from-grow, 0), min(to+grow, 1)})
	}
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.from, b.from) })
	var joined []span
	for _, s := range spans {
		if last := len(joined) - 1; last >= 0 && s.from <= joined[last].to {
			joined[last].to = max(joined[last].to, s.to)
		} else {
			joined = append(joined, s)
		}
	}
	return joined
}
