package chart

import (
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// holdsMatrices reports whether each group is square and symmetric. Being square
// is not enough, as ordinary data can have as many rows as features.
func (t *Table) holdsMatrices() bool {
	features := t.features()
	if t.rows%len(features) != 0 {
		return false
	}
	return !slices.ContainsFunc(t.groups(""), func(p part) bool {
		if len(p.rows) != len(features) {
			return true
		}
		for i, row := range p.rows {
			for j := range i {
				lower, upper := features[j].values[row], features[i].values[p.rows[j]]
				diagonal := math.Abs(features[i].values[row]) + math.Abs(features[j].values[p.rows[j]])
				if math.Abs(lower-upper) > 1e-3*diagonal || math.IsNaN(lower) != math.IsNaN(upper) {
					return true
				}
			}
		}
		return false
	})
}

func (b *builder) heatmap() error {
	if b.options.X.Scale == "log" || b.options.Y.Scale == "log" {
		return errors.New("a heat map has no logarithmic axis; drop --x-scale and --y-scale")
	}
	values := extent{any: true} // from 0, which is white
	for _, part := range split(b.tables, "") {
		features := part.features()
		p := &panel{title: part.name, cells: mat.NewDense(len(part.rows), len(features), nil)}
		names := make([]string, len(features))
		for j, c := range features {
			names[j] = c.Name
			p.cells.SetCol(j, c.at(part.rows))
		}
		values.add(false, p.cells.RawMatrix().Data...)
		p.x = cellAxis("feature", len(features), names)
		if len(part.rows) == len(features) {
			p.y = p.x
		} else {
			p.y = cellAxis("row", len(part.rows), nil)
		}
		p.y.reversed = true
		b.panels = append(b.panels, p)
	}
	b.scale = &colorScale{axis{min: values.min, max: values.max}}
	if values.max-values.min < minRange {
		b.scale.max = 1
	}
	rows, columns := b.panels[0].cells.Dims()
	b.title = fmt.Sprintf("%d × %d matrix", rows, columns)
	if len(b.panels) > 1 {
		b.title = "Matrices on a common scale"
	}
	return nil
}

// cellAxis puts n cells at 1 to n, under their names when there are few.
func cellAxis(label string, n int, names []string) axis {
	const fewNames = 12
	a := axis{label: label, integer: true, fixed: true}
	if names != nil && n <= fewNames {
		a = namedAxis(label, append([]string{""}, names...))
	}
	a.min, a.max = 0.5, float64(n)+0.5
	return a
}

// resample returns the panel's cells on a grid of another size, top row first.
// Each new cell takes the value farthest from 0 among those that it covers, as a
// mean would wash out the diagonal of a large matrix. Where there is no value it is NaN.
func (p *panel) resample(rows, columns int) *mat.Dense {
	cover := func(a *axis, i, parts, cells int) (from, to int) {
		const far = math.MaxFloat64 / 4 // the width of a range within it cannot overflow
		first, last := min(max(a.min, -far), far), min(max(a.max, -far), far)
		step := (last - first) / float64(parts)
		start := first - 0.5 + float64(i)*step
		lo, hi := math.Round(start), math.Round(start+step)
		if step < 1 {
			lo = math.Floor(start + step/2)
			hi = lo + 1
		}
		return int(min(max(lo, 0), float64(cells))), int(min(max(hi, 0), float64(cells)))
	}
	n, m := p.cells.Dims()
	out := mat.NewDense(rows, columns, nil)
	for i := range rows {
		top, bottom := cover(&p.y, i, rows, n)
		for j := range columns {
			left, right := cover(&p.x, j, columns, m)
			farthest := math.NaN()
			for k := top; k < bottom; k++ {
				for _, v := range p.cells.RawRowView(k)[left:right] {
					if math.IsNaN(farthest) || math.Abs(v) > math.Abs(farthest) {
						farthest = v
					}
				}
			}
			out.Set(i, j, farthest)
		}
	}
	return out
}

// A colorScale runs from blue through white, at 0, to red. Values of equal
// magnitude get equally strong colours.
type colorScale struct{ axis }

// strength maps the scale into −1 to 1.
func (s *colorScale) strength(v float64) float64 {
	if math.IsNaN(v) {
		return 0
	}
	return min(max(v/max(-s.min, s.max), -1), 1)
}

// value returns the value at a fraction of the way along the scale.
func (s *colorScale) value(fraction float64) float64 { return s.min*(1-fraction) + s.max*fraction }

// diverging is Cynthia Brewer's RdBu scheme, reversed, with a white middle.
var diverging = [...][3]float64{
	{5, 48, 97}, {33, 102, 172}, {67, 147, 195}, {146, 197, 222}, {209, 229, 240}, {255, 255, 255},
	{253, 219, 199}, {244, 165, 130}, {214, 96, 77}, {178, 24, 43}, {103, 0, 31},
}

// blankInk is for a cell with no value. It is not white, which stands for 0.
var blankInk = color.NRGBA{0xd9, 0xd9, 0xd9, 0xff}

func (s *colorScale) color(v float64) color.NRGBA {
	if math.IsNaN(v) {
		return blankInk
	}
	at := (s.strength(v) + 1) / 2 * float64(len(diverging)-1)
	below := min(int(at), len(diverging)-2)
	blend := func(channel int) uint8 {
		from, to := diverging[below][channel], diverging[below+1][channel]
		return uint8(math.Round(from + (to-from)*(at-float64(below))))
	}
	return color.NRGBA{blend(0), blend(1), blend(2), 0xff}
}
