package chart

import (
	"bytes"
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A Format is a kind of picture file, named by its extension.
type Format string

// The formats.
const (
	PNG Format = "png"
	SVG Format = "svg"
	PDF Format = "pdf"
)

// A Size is a width and a height: in pixels for a picture, in characters for
// text. The zero value leaves the choice to the figure.
type Size struct{ Width, Height int }

const (
	dotsPerInch            = 144
	pixel                  = vg.Inch / dotsPerInch
	margin       vg.Length = 12
	legendHeight vg.Length = 15
)

var (
	ink      = color.NRGBA{0x22, 0x22, 0x22, 0xff}
	axisInk  = color.NRGBA{0x77, 0x77, 0x77, 0xff}
	gridInk  = color.NRGBA{0xe8, 0xe8, 0xe8, 0xff}
	shadeInk = color.NRGBA{0xfb, 0xe3, 0xa8, 0xff}
)

func textStyle(size vg.Length) text.Style {
	sans := font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
	return text.Style{Color: ink, Font: sans, Handler: plot.DefaultTextHandler}
}

func widthIn(style text.Style) func(string) float64 {
	return func(s string) float64 { return float64(style.Width(s)) }
}

func truncateIn(style text.Style, s string, room vg.Length) string {
	return truncate(s, float64(room), widthIn(style))
}

// shrinkToFit is truncateIn, but first makes the style's letters up to 30% smaller.
func shrinkToFit(style *text.Style, s string, room vg.Length) string {
	if width := style.Width(truncateIn(*style, s, 2*room)); width > room {
		style.Font.Size *= max(0.7, 0.99*room/width)
	}
	return truncateIn(*style, s, room)
}

// WritePicture draws the figure. The same figure always gives the same bytes.
func (f *Figure) WritePicture(w io.Writer, format Format, size Size) error {
	if size == (Size{}) {
		size = f.pictureSize()
	}
	width, height := vg.Length(size.Width)*pixel, vg.Length(size.Height)*pixel
	var canvas vg.CanvasWriterTo
	switch format {
	case SVG:
		canvas = vgsvg.New(width, height)
	case PDF:
		canvas = newPDF(width, height)
	default:
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dotsPerInch))}
	}
	sheet := draw.New(canvas)
	if format != SVG { // an SVG viewer has other fonts to fall back on
		sheet.Canvas = &glyphChecker{Canvas: canvas, figure: f}
	}
	if !f.draw(sheet) {
		return fmt.Errorf("the panels do not fit in %dx%d pixels; give a larger --size", size.Width, size.Height)
	}

	var file bytes.Buffer
	if _, err := canvas.WriteTo(&file); err != nil {
		return err
	}
	if format == SVG {
		// vgsvg names one font, which few machines have, and mislabels its images.
		// Users' text cannot match, as its quotes are escaped.
		corrections := strings.NewReplacer(
			`style="font-family:Liberation Sans;`, `style="font-family:Liberation Sans,Arial,Helvetica,sans-serif;`,
			`href="data:image/jpg;`, `href="data:image/png;`)
		_, err := corrections.WriteString(w, file.String())
		return err
	}
	_, err := file.WriteTo(w)
	return err
}

// A glyphChecker is a canvas that notes the first character that the font lacks.
type glyphChecker struct {
	vg.Canvas
	figure *Figure
	noted  bool
}

func (p *glyphChecker) FillString(face font.Face, at vg.Point, text string) {
	for _, r := range text {
		if glyph, err := face.Face.GlyphIndex(nil, r); !p.noted && (glyph == 0 || err != nil) {
			p.figure.notef("the font cannot draw %q; write an .svg file, which shows every script", r)
			p.noted = true
		}
	}
	p.Canvas.FillString(face, at, text)
}

func (f *Figure) pictureSize() Size {
	rows, columns := f.grid()
	switch {
	case f.stacked:
		return Size{1400, max(640, 140+min(220*rows, 420+150*rows))}
	case f.scale != nil && len(f.panels) == 1:
		return Size{900, 800}
	case f.scale != nil:
		return Size{150 + 480*columns, 80 + 500*rows}
	case len(f.panels) > 1:
		return Size{max(1200, 500*columns), 120 + 440*rows}
	case f.Kind == ROC || f.Kind == PR || f.Kind == Scatter || f.Kind == QQ:
		return Size{960, 860}
	}
	return Size{1200, 800}
}

// draw draws the figure, and reports whether there was room for its panels.
func (f *Figure) draw(c draw.Canvas) bool {
	c.SetColor(color.White)
	c.Fill(c.Path())
	c = draw.Crop(c, margin, -margin, margin, -margin)

	title := textStyle(13)
	title.XAlign, title.YAlign = draw.XCenter, draw.YTop
	shown := shrinkToFit(&title, f.title, c.Size().X)
	c.FillText(title, vg.Point{X: c.Center().X, Y: c.Max.Y + 2}, shown)
	c.Max.Y -= 20
	c.Max.Y -= f.drawLegend(c) + 4
	if f.scale != nil {
		c.Max.X -= colorBarWidth
	}

	rows, columns := f.grid()
	tiles := draw.Tiles{Rows: rows, Cols: columns, PadX: margin, PadY: margin}
	if room := tiles.At(c, 0, 0).Size(); room.X < 100 || room.Y < 60 {
		return false
	}
	plots := make([][]*plot.Plot, rows)
	for i := range plots {
		plots[i] = make([]*plot.Plot, columns)
	}
	for i, p := range f.panels {
		plots[i/columns][i%columns] = p.plot(tiles.At(c, 0, 0).Size(), !f.stacked || i == rows-1)
	}
	canvases := plot.Align(plots, tiles, c)
	var first draw.Canvas
	for i, p := range f.panels {
		pl, tile := plots[i/columns][i%columns], canvases[i/columns][i%columns]
		if f.scale != nil && p.x.label == p.y.label {
			tile = squared(pl, tile)
		}
		pl.Add(marks{p, f.scale})
		pl.Draw(tile)
		if i == columns-1 {
			first = pl.DataCanvas(tile)
		}
	}
	if f.scale != nil {
		f.scale.drawBar(first)
	}
	return true
}

// squared shrinks a tile until its data fill a square.
func squared(p *plot.Plot, tile draw.Canvas) draw.Canvas {
	size := p.DataCanvas(tile).Size()
	wide, tall := max(size.X-size.Y, 0)/2, max(size.Y-size.X, 0)/2
	return draw.Crop(tile, wide, -wide, tall, -tall)
}

// plot returns the panel's frame, with axes that run from 0 to 1.
func (p *panel) plot(size vg.Point, labelX bool) *plot.Plot {
	pl := plot.New()
	pl.BackgroundColor = nil
	pl.Title.TextStyle.Font, pl.Title.TextStyle.Color, pl.Title.Padding = textStyle(11).Font, ink, 3
	pl.Title.Text = truncateIn(pl.Title.TextStyle, p.title, size.X)

	small := textStyle(9)
	labelRoom := min(size.X/3, 100)
	tickWidth := func(label string) float64 { return float64(small.Width(truncateIn(small, label, labelRoom))) }
	most := func(a *axis, length, spacing vg.Length) int {
		if a.name != nil && a.fixed {
			return int(min(math.Ceil(a.max-a.min), float64(length/12)))
		}
		return min(int(length/spacing), 12)
	}
	styleAxis := func(a *plot.Axis, label string, length vg.Length, ticks []tick) {
		a.Min, a.Max, a.Padding = 0, 1, 0
		a.Color, a.Tick.Color, a.Tick.Length = axisInk, axisInk, 4
		a.Label.TextStyle.Font, a.Label.TextStyle.Color, a.Label.Padding = textStyle(10).Font, ink, 4
		a.Label.Text = shrinkToFit(&a.Label.TextStyle, label, length)
		a.Tick.Label.Font, a.Tick.Label.Color = small.Font, ink
		var marker plot.ConstantTicks
		for _, t := range ticks {
			marker = append(marker, plot.Tick{Value: t.at, Label: truncateIn(small, t.label, labelRoom)})
		}
		a.Tick.Marker = marker
	}
	xLabel := p.x.label
	if !labelX {
		xLabel = ""
	}
	styleAxis(&pl.X, xLabel, size.X, p.x.spacedTicks(most(&p.x, size.X, 36), float64(size.X-50), tickWidth))
	styleAxis(&pl.Y, p.y.label, size.Y, p.y.ticks(most(&p.y, size.Y-20, 22)))
	return pl
}

// drawLegend draws centred lines of entries at the top, and returns their height.
func (f *Figure) drawLegend(c draw.Canvas) (height vg.Length) {
	const key, gap vg.Length = 20, 14
	style := textStyle(10)
	style.YAlign = draw.YCenter
	entries := slices.Clone(f.legend)
	widths := make([]float64, len(entries))
	for i := range entries {
		entries[i].name = truncateIn(style, entries[i].name, c.Size().X-key-gap)
		widths[i] = float64(key + 4 + style.Width(entries[i].name) + gap)
	}
	first := 0
	for _, end := range wrap(widths, float64(c.Size().X+gap)) {
		at := vg.Point{X: c.Center().X + gap/2, Y: c.Max.Y - height - legendHeight/2}
		for _, width := range widths[first:end] {
			at.X -= vg.Length(width) / 2
		}
		for ; first < end; first++ {
			box := vg.Rectangle{Min: vg.Point{X: at.X, Y: at.Y - 4}, Max: vg.Point{X: at.X + key, Y: at.Y + 4}}
			drawKey(draw.Canvas{Canvas: c.Canvas, Rectangle: box}, entries[first])
			c.FillText(style, vg.Point{X: at.X + key + 4, Y: at.Y + 1}, entries[first].name)
			at.X += vg.Length(widths[first])
		}
		height += legendHeight
	}
	return height
}
