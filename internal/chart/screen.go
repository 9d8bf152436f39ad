package chart

import (
	"fmt"
	"math"
	"strings"
)

// A screen is a grid of characters that a panel is drawn on. Braille patterns
// give each character 2 × 4 dots.
type screen struct {
	width, height int
	cells         []cell
}

type cell struct {
	char rune
	ink  string // the parameters of an ANSI colour sequence, or empty
}

// A pen draws dots, or whole characters when it has a symbol.
type pen struct {
	symbol rune
	ink    string
}

const blankBraille = '\u2800'

var brailleDots = [4][2]rune{{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}}

func newScreen(width, height int) *screen {
	return &screen{width, height, make([]cell, width*height)}
}

func scaled(at float64, n int) int { return min(max(int(at*float64(n)), 0), n-1) }

func (s *screen) dot(at point, p pen) {
	if !at.inside() {
		return
	}
	x, y := scaled(at.x, 2*s.width), scaled(1-at.y, 4*s.height)
	c := &s.cells[y/4*s.width+x/2]
	if p.symbol != 0 {
		*c = cell{p.symbol, p.ink}
		return
	}
	if c.char&^0xff != blankBraille {
		c.char = blankBraille
	}
	*c = cell{c.char | brailleDots[y%4][x%2], p.ink}
}

func (s *screen) stroke(path []point, p pen) {
	for i, to := range path {
		from := path[max(i-1, 0)]
		// Only the part of the segment between these fractions of it is visible.
		enter, leave := 0.0, 1.0
		for _, ends := range [][2]float64{{from.x, to.x}, {from.y, to.y}} {
			if run := ends[1] - ends[0]; run != 0 {
				a, b := -ends[0]/run, (1-ends[0])/run
				enter, leave = max(enter, min(a, b)), min(leave, max(a, b))
			}
		}
		if enter > leave {
			continue
		}
		length := max(math.Abs(to.x-from.x)*2*float64(s.width), math.Abs(to.y-from.y)*4*float64(s.height))
		steps := math.Ceil(length*(leave-enter)) + 1
		for step := 0.0; step <= steps; step++ {
			fraction := enter + (leave-enter)*step/steps
			s.dot(point{from.x + (to.x-from.x)*fraction, from.y + (to.y-from.y)*fraction}, p)
		}
	}
}

// fillBars draws a histogram's outline as solid columns, each as high as the
// highest bar that it touches.
func (s *screen) fillBars(outline []point, ink string) {
	heights := make([]float64, s.width)
	for i := 1; i+2 < len(outline); i += 2 {
		left, right := outline[i], outline[i+1]
		if right.x < 0 || left.x > 1 {
			continue
		}
		first := scaled(left.x+0.5/float64(s.width), s.width)
		for x := first; x <= max(first, scaled(right.x-0.5/float64(s.width), s.width)); x++ {
			heights[x] = max(heights[x], left.y)
		}
	}
	blocks := []rune("▁▂▃▄▅▆▇█")
	for x, height := range heights {
		for y := range s.height {
			if eighths := int(math.Ceil(8*min(height, 1)*float64(s.height))) - 8*y; eighths > 0 {
				s.cells[(s.height-1-y)*s.width+x] = cell{blocks[min(eighths, 8)-1], ink}
			}
		}
	}
}

func (s *screen) row(y int) string { return paint(s.cells[y*s.width : (y+1)*s.width]...) }

// paint returns the cells as text, which ends in the terminal's own colours.
func paint(cells ...cell) string {
	var b strings.Builder
	current := ""
	for _, c := range cells {
		if c.ink != current {
			b.WriteString(strings.TrimSuffix("\x1b[0;"+c.ink, ";") + "m")
			current = c.ink
		}
		b.WriteRune(max(c.char, ' '))
	}
	if current != "" {
		b.WriteString("\x1b[0m")
	}
	return b.String()
}

// terminalInks are the palette among a terminal's 256 colours, with a grey that
// shows on dark and light backgrounds.
var terminalInks = [len(palette)]string{
	"38;5;32", "38;5;166", "38;5;36", "38;5;175", "38;5;214", "38;5;117", "38;5;244",
}

// terminalHeat runs from blue through white to red among a terminal's 256 colours.
// The nearest matches to a picture's colours would include yellow, cyan and magenta.
var terminalHeat = [...]int{17, 18, 19, 20, 21, 63, 105, 147, 189, 231, 224, 217, 210, 203, 196, 160, 124, 88, 52}

// terminalBlank is the grey of a cell with no value.
const terminalBlank = 250

// heatCell shows two values, one above the other. Without colour it shows only
// the one that is farther from 0.
func (s *colorScale) heatCell(top, bottom float64, colored bool) cell {
	step := func(v float64, steps int) int { return int(math.Round((s.strength(v) + 1) / 2 * float64(steps-1))) }
	if colored {
		ink := func(v float64) int {
			if math.IsNaN(v) {
				return terminalBlank
			}
			return terminalHeat[step(v, len(terminalHeat))]
		}
		upper, lower := ink(top), ink(bottom)
		return cell{'▀', fmt.Sprintf("38;5;%d;48;5;%d", upper, lower)}
	}
	if math.IsNaN(top) || math.Abs(bottom) > math.Abs(top) {
		top = bottom
	}
	shades := []rune("≡==-- ░▒▒▓█")
	return cell{char: shades[step(top, len(shades))]}
}
