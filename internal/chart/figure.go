// Package chart draws the kit's tables. Build turns tables into a Figure, which
// says what to draw and knows no format; WritePicture and WriteText draw it.
package chart

import (
	"fmt"
	"image/color"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/mat"
)

// A Figure is a grid of panels under one title and one legend.
type Figure struct {
	// Kind is what was drawn.
	Kind Kind
	// Notes tell the user what the figure leaves out. Drawing may add to them.
	Notes []string

	title   string
	legend  []series
	panels  []*panel
	stacked bool        // the panels lie in one column
	scale   *colorScale // of all heat maps
}

type panel struct {
	title      string
	x, y       axis
	series     []series
	cells      *mat.Dense
	firstOnTop bool // an earlier series matters more, and lies on top
}

// layers returns the series from the bottom up.
func (p *panel) layers() []series {
	layers := slices.Clone(p.series)
	if p.firstOnTop {
		slices.Reverse(layers)
	}
	return layers
}

type span struct{ from, to float64 }

// A mark is how a series is drawn.
type mark int

const (
	line       mark = iota
	thinLine        // a signal over time, whose x never decreases
	markedLine      // a line with markers and error bars
	markers         // markers with error bars, and no line
	dots
	bars  // x holds the edges, so it is one longer than y
	guide // a dashed reference line
	shade // the labelled stretches, in a legend
)

type series struct {
	name      string // empty keeps it out of the legend
	mark      mark
	style     int // picks the colour and the marker
	x, y      []float64
	low, high []float64 // optional: a band around a line, or error bars
	shaded    []span    // labelled stretches of x
	annotates bool      // it annotates the series before it, and stays in its panel
	tinted    bool      // a guide that has the colour of its series
}

// palette is Okabe and Ito's, whose colours stay distinct under all common
// kinds of colour blindness.
var palette = [...]color.NRGBA{
	{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff},
	{0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0x33, 0x33, 0x33, 0xff},
}

func (f *Figure) notef(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(f.Notes, note) {
		f.Notes = append(f.Notes, note)
	}
}

// maxNames is how many lines can be told apart by colour and dashes.
const maxNames = 2 * len(palette)

// setLegend lists one series for each name, and none when they cannot be told apart.
func (f *Figure) setLegend() {
	var entries []series
	shaded, ambiguous := false, false
	seen := map[string]bool{"": true}
	for _, p := range f.panels {
		for _, s := range p.series {
			shaded = shaded || len(s.shaded) > 0
			if !seen[s.name] && s.name != p.title && len(s.y) > 0 {
				seen[s.name] = true
				s.tinted = false // One entry stands for the guides of all colours.
				entries = append(entries, s)
				dashable := s.mark == line || s.mark == markedLine
				ambiguous = ambiguous || s.style >= maxNames || s.style >= len(palette) && !dashable
			}
		}
	}
	if ambiguous {
		f.notef("there is no legend, as the series outnumber the colours; draw fewer groups or files, or try --panels")
		entries = nil
	}
	if shaded {
		entries = append(entries, series{name: "labelled anomaly", mark: shade})
	}
	f.legend = entries
}

// grid returns how the panels are arranged.
func (f *Figure) grid() (rows, columns int) {
	n := len(f.panels)
	switch {
	case f.stacked:
		columns = 1
	case n == 4:
		columns = 2
	case n > 9:
		columns = 4
	default:
		columns = min(n, 3)
	}
	return (n + columns - 1) / columns, columns
}

// truncate makes users' text safe to show, and no wider than room. A character
// that is not printable, such as an escape code or one that XML forbids, is
// written as its escape sequence.
func truncate(text string, room float64, width func(string) float64) string {
	const longest = 400 // runes; more than any line holds
	var runes []rune
	for _, r := range text {
		if len(runes) > longest {
			break
		}
		if unicode.IsGraphic(r) {
			runes = append(runes, r)
		} else {
			runes = append(runes, []rune(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))...)
		}
	}
	shown := string(runes)
	for ; width(shown) > room && len(runes) > 0; shown = string(runes) + "…" {
		runes = runes[:len(runes)-1]
	}
	return shown
}

// wrap breaks items of the given widths into lines, and returns the index at
// which each line ends.
func wrap(widths []float64, room float64) (ends []int) {
	used := 0.0
	for i, width := range widths {
		if used > 0 && used+width > room {
			ends, used = append(ends, i), 0
		}
		used += width
	}
	if len(widths) > 0 {
		ends = append(ends, len(widths))
	}
	return ends
}
