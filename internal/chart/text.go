package chart

import (
	"cmp"
	"io"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// columnsOf returns how many terminal columns graphic text takes.
func columnsOf(text string) (columns float64) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Me):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			columns += 2
		default:
			columns++
		}
	}
	return columns
}

func spaces(n int) string { return strings.Repeat(" ", max(n, 0)) }

// A page is a figure that is being drawn as lines of text.
type page struct {
	*Figure
	width   int
	colored bool
	symbols bool // series are told apart by their characters, as there is no colour
	gutter  int  // the width of the y labels
	lines   []string
}

const minPanelHeight = 4

// WriteText draws the figure in characters, one panel under another, within
// size unless the panels need more lines. It writes escape codes only if colored is set.
func (f *Figure) WriteText(w io.Writer, size Size, colored bool) error {
	pg := &page{Figure: f, width: size.Width, colored: colored}
	for _, p := range f.panels {
		named := 0
		for _, s := range p.series {
			if s.name != "" && s.mark != guide && !s.annotates {
				named++
			}
		}
		pg.symbols = pg.symbols || !colored && named > 1 && named <= maxNames
	}
	pg.centred(f.title, 0, pg.width)
	pg.writeLegend()

	height := size.Height - len(pg.lines)
	if f.scale != nil {
		height -= 3 // for the scale
	}
	if f.stacked {
		height /= len(f.panels)
	} else if len(f.panels) > 1 {
		height = min(height, 20)
	}
	height = max(height-4, minPanelHeight) // less the heading and the x axis
	for _, p := range f.panels {
		for _, label := range pg.rowLabels(p, height) {
			pg.gutter = max(pg.gutter, int(columnsOf(label)))
		}
	}
	for i, p := range f.panels {
		pg.writePanel(p, height, !f.stacked || i == len(f.panels)-1)
	}
	if f.scale != nil {
		pg.writeScale()
	}
	var b strings.Builder
	for _, line := range pg.lines {
		b.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func clip(text string, room int) string { return truncate(text, float64(room), columnsOf) }

func (pg *page) centred(text string, indent, room int) {
	text = clip(text, pg.width)
	length := int(columnsOf(text))
	pg.lines = append(pg.lines, spaces(min(indent+(room-length)/2, pg.width-length))+text)
}

func (pg *page) pen(s series) pen {
	var p pen
	switch symbols := []rune("*o+x#@%&=$ABCD"); {
	case s.mark == guide && s.tinted:
		p.symbol = '·'
	case s.mark == guide:
		p.symbol, s.style = '·', len(palette)-1
	case s.mark == shade:
		p.symbol, s.style = '▀', 4
	case s.annotates:
		p.symbol = '!'
	case pg.symbols:
		p.symbol = symbols[s.style%len(symbols)]
	case s.mark == markers:
		p.symbol = '●'
	}
	if pg.colored {
		p.ink = terminalInks[s.style%len(terminalInks)]
	}
	return p
}

func (pg *page) writeLegend() {
	var entries []string
	var widths []float64
	for _, s := range pg.legend {
		p, name := pg.pen(s), clip(s.name, pg.width-3)
		key := cell{cmp.Or(p.symbol, '⠶'), p.ink}
		entries, widths = append(entries, paint(key, key)+" "+name), append(widths, columnsOf(name)+6)
	}
	first := 0
	for _, end := range wrap(widths, float64(pg.width+3)) {
		used := -3.0
		for _, width := range widths[first:end] {
			used += width
		}
		pg.lines = append(pg.lines, spaces((pg.width-int(used))/2)+strings.Join(entries[first:end], "   "))
		first = end
	}
}

// rowLabels returns the label of each line of a panel, from the top.
func (pg *page) rowLabels(p *panel, height int) []string {
	labels := make([]string, height)
	most := min(max(height/2, 3), 8)
	if p.y.name != nil {
		most = height
	}
	for _, t := range p.y.ticks(most) {
		labels[scaled(1-t.at, height)] = clip(t.label, pg.width/4)
	}
	return labels
}

func (pg *page) writePanel(p *panel, height int, labelX bool) {
	width := pg.width - pg.gutter - 2
	heading := p.y.label
	if p.title != "" {
		heading = p.title + ": " + heading
	}
	if p.cells != nil {
		heading = p.title
		if p.x.label == p.y.label {
			width = min(width, 2*height)
		}
	}
	if !pg.stacked && p != pg.panels[0] {
		pg.lines = append(pg.lines, "")
	}
	if heading != "" {
		pg.lines = append(pg.lines, clip(heading, pg.width))
	}

	s := newScreen(width, height)
	pg.fill(s, p)
	for y, label := range pg.rowLabels(p, height) {
		edge := " │"
		if label != "" {
			edge = " ┤"
		}
		pg.lines = append(pg.lines, spaces(pg.gutter-int(columnsOf(label)))+label+edge+s.row(y))
	}
	pg.writeAxis(&p.x, width, p.stretches(0))
	if labelX && p.x.label != "" {
		pg.centred(p.x.label, pg.gutter+2, width)
	}
}

func (pg *page) fill(s *screen, p *panel) {
	if p.cells != nil {
		cells := p.resample(2*s.height, s.width)
		for i := range s.cells {
			x, y := i%s.width, i/s.width
			s.cells[i] = pg.scale.heatCell(cells.At(2*y, x), cells.At(2*y+1, x), pg.colored)
		}
		return
	}
	histograms := 0
	for _, one := range p.series { // references and intervals go under the data
		faint := pen{'·', pg.pen(one).ink}
		switch {
		case one.mark == guide:
			s.stroke(p.path(one.x, one.y, 2*s.width), faint)
		case one.mark == line && one.low != nil:
			s.stroke(p.path(one.x, one.low, 2*s.width), faint)
			s.stroke(p.path(one.x, one.high, 2*s.width), faint)
		case one.mark == markers:
			for _, bar := range p.errorBars(one) {
				s.stroke(bar, pen{'│', faint.ink})
			}
		case one.mark == bars:
			histograms++
		}
	}
	for _, one := range p.layers() {
		switch pen := pg.pen(one); {
		case one.mark == guide:
		case one.mark == bars && histograms == 1:
			s.fillBars(p.outline(one), pen.ink)
		case one.mark == bars:
			s.stroke(p.outline(one), pen)
		case one.mark == dots || one.mark == markers:
			for _, at := range p.place(one.x, one.y) {
				s.dot(at, pen)
			}
		default:
			for _, path := range p.paths(one.x, one.y, 2*s.width) {
				s.stroke(path, pen)
			}
		}
	}
}

// writeAxis draws an x axis, with the labelled stretches on it, and its labels.
func (pg *page) writeAxis(a *axis, width int, stretches []span) {
	rule := make([]cell, width)
	for x := range rule {
		rule[x].char = '─'
	}
	room := pg.width / 3
	labels, used := "", -1
	labelWidth := func(s string) float64 { return columnsOf(clip(s, room)) + 1 }
	for _, t := range a.spacedTicks(width/4, float64(width), labelWidth) {
		x, label := scaled(t.at, width), clip(t.label, room)
		rule[x].char = '┬'
		length := int(columnsOf(label))
		if start := max(0, min(pg.gutter+2+x-length/2, pg.width-length)); start > used {
			labels += spaces(start-max(used, 0)) + label
			used = start + length
		}
	}
	shading := pg.pen(series{mark: shade})
	for _, s := range stretches {
		for x := scaled(s.from, width); x <= scaled(s.to, width); x++ {
			rule[x] = cell{shading.symbol, shading.ink}
		}
	}
	pg.lines = append(pg.lines, spaces(pg.gutter)+" └"+paint(rule...), labels)
}

func (pg *page) writeScale() {
	bar := make([]cell, min(pg.width-pg.gutter-2, 40))
	for x := range bar {
		v := pg.scale.value((float64(x) + 0.5) / float64(len(bar)))
		bar[x] = pg.scale.heatCell(v, v, pg.colored)
	}
	pg.lines = append(pg.lines, spaces(pg.gutter+2)+paint(bar...))
	pg.writeAxis(&pg.scale.axis, len(bar), nil)
}
