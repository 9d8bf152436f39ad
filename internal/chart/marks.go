package chart

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// marks draws what is inside a panel's frame.
type marks struct {
	*panel
	scale *colorScale
}

var (
	frameLine = draw.LineStyle{Color: axisInk, Width: 0.5}
	gridLine  = draw.LineStyle{Color: gridInk, Width: 0.5}
	// Dashes let a curve show through another that it matches.
	dashes = [...][]vg.Length{nil, {7, 2.5}, {7, 2.5, 1.5, 2.5}, {1.5, 2.5}, {3.5, 3.5}}
	glyphs = [...]draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{},
		draw.RingGlyph{}, draw.CrossGlyph{}, draw.TriangleGlyph{},
	}
)

func (s series) color(opacity float64) color.NRGBA {
	c := palette[s.style%len(palette)]
	c.A = uint8(255 * opacity)
	return c
}

func (s series) lineStyle() draw.LineStyle {
	style := draw.LineStyle{Color: s.color(1), Width: 1.4}
	switch {
	case s.mark == guide:
		style = draw.LineStyle{Color: color.Gray{0x55}, Width: 0.9, Dashes: []vg.Length{4, 3}}
		if s.tinted {
			style.Color = s.color(1)
		}
	case s.mark == thinLine:
		style.Width = 0.55
	case s.mark == bars:
		style.Width = 0.8
	case s.mark == line:
		style.Dashes = dashes[s.style%len(dashes)]
	case s.style/len(palette)%2 == 1:
		style.Dashes = dashes[1]
	}
	return style
}

func (s series) glyphStyle() draw.GlyphStyle {
	if s.mark == dots {
		return draw.GlyphStyle{Color: s.color(0.65), Radius: 1.6, Shape: draw.CircleGlyph{}}
	}
	return draw.GlyphStyle{Color: s.color(1), Radius: 2.5, Shape: glyphs[s.style%len(glyphs)]}
}

func onCanvas(c draw.Canvas, points ...point) []vg.Point {
	placed := make([]vg.Point, len(points))
	for i, p := range points {
		placed[i] = vg.Point{X: c.X(p.x), Y: c.Y(p.y)}
	}
	return placed
}

func fillSpan(c draw.Canvas, fill color.Color, s span) {
	c.FillPolygon(fill, onCanvas(c, point{s.from, 0}, point{s.to, 0}, point{s.to, 1}, point{s.from, 1}))
}

func strokeFrame(c draw.Canvas) {
	c.StrokeLines(frameLine, onCanvas(c, point{0, 0}, point{1, 0}, point{1, 1}, point{0, 1}, point{0, 0}))
}

// Plot implements plot.Plotter.
func (m marks) Plot(c draw.Canvas, frame *plot.Plot) {
	defer strokeFrame(c)
	width, height := max(1, int(c.Size().X/pixel)), max(1, int(c.Size().Y/pixel))
	if m.cells != nil {
		cells := m.resample(height, width)
		drawPixels(c, width, height, func(x, y int) color.NRGBA { return m.scale.color(cells.At(y, x)) })
		return
	}
	for _, s := range m.stretches(1.5 / float64(width)) {
		fillSpan(c, shadeInk, s)
	}
	for _, t := range frame.X.Tick.Marker.Ticks(0, 1) {
		c.StrokeLines(gridLine, onCanvas(c, point{t.Value, 0}, point{t.Value, 1}))
	}
	for _, t := range frame.Y.Tick.Marker.Ticks(0, 1) {
		c.StrokeLines(gridLine, onCanvas(c, point{0, t.Value}, point{1, t.Value}))
	}

	fill := func(ink color.Color, polygon []point) { c.FillPolygon(ink, c.ClipPolygonXY(onCanvas(c, polygon...))) }
	stroke := func(style draw.LineStyle, path []point) {
		// The rasteriser's time grows with the square of a jagged path's length, so
		// a long path is drawn in pieces. A dashed one is not, as its dashes would
		// start anew in each piece.
		piece := len(path)
		if len(style.Dashes) == 0 && piece > 1024 {
			piece = 128
		}
		for lo := 0; lo+1 < len(path); lo += piece {
			c.StrokeLines(style, c.ClipLinesXY(onCanvas(c, path[lo:min(len(path), lo+piece+1)]...))...)
		}
	}
	for _, s := range m.series { // areas go under all lines
		if s.mark == line && s.low != nil {
			fill(s.color(0.2), m.band(s, width))
		} else if s.mark == bars {
			fill(s.color(0.4), m.outline(s))
		}
	}
	rasterized := m.rasterized()
	if rasterized {
		m.drawRaster(c, width, height)
	}
	for _, s := range m.layers() {
		if rasterized && s.mark == thinLine {
			continue
		}
		switch s.mark {
		case line, thinLine, guide, markedLine:
			for _, path := range m.paths(s.x, s.y, width) {
				stroke(s.lineStyle(), path)
			}
		case bars:
			stroke(s.lineStyle(), m.outline(s))
		}
		switch s.mark {
		case markedLine, markers, dots:
			for _, bar := range m.errorBars(s) {
				stroke(draw.LineStyle{Color: s.color(1), Width: 0.8}, bar)
			}
			for _, at := range onCanvas(c, m.thinnedPoints(s, min(width, height)/2)...) {
				c.DrawGlyphNoClip(s.glyphStyle(), at)
			}
		}
	}
}

// drawKey draws a sample of the series for the legend.
func drawKey(c draw.Canvas, s series) {
	switch s.mark {
	case shade:
		fillSpan(c, shadeInk, span{0, 1})
	case bars:
		fillSpan(c, s.color(0.6), span{0, 1})
	case line, thinLine, guide, markedLine:
		if s.mark == line && s.low != nil {
			fillSpan(c, s.color(0.2), span{0, 1})
		}
		style := s.lineStyle()
		if s.mark == thinLine {
			style.Width = 1.4
		}
		c.StrokeLines(style, onCanvas(c, point{0, 0.5}, point{1, 0.5}))
	}
	if s.mark == markedLine || s.mark == markers || s.mark == dots {
		style := s.glyphStyle()
		style.Radius = 2.5
		c.DrawGlyphNoClip(style, c.Center())
	}
}

// drawPixels fills the canvas with an image. The image has the resolution of a PNG
// chart, since viewers would blur a smaller one when they enlarge it.
func drawPixels(c draw.Canvas, width, height int, at func(x, y int) color.NRGBA) {
	pixels := image.NewNRGBA(image.Rect(0, 0, width, height))
	for y := range height {
		for x := range width {
			pixels.SetNRGBA(x, y, at(x, y))
		}
	}
	c.DrawImage(c.Rectangle, pixels)
}

const colorBarWidth vg.Length = 58

// drawBar draws the scale to the right of a heat map.
func (s *colorScale) drawBar(beside draw.Canvas) {
	bar := beside
	bar.Min.X, bar.Max.X = beside.Max.X+14, beside.Max.X+24
	height := int(math.Max(float64(bar.Size().Y/pixel), 2))
	drawPixels(bar, 20, height, func(_, y int) color.NRGBA {
		return s.color(s.value(1 - float64(y)/float64(height-1)))
	})
	strokeFrame(bar)
	style := textStyle(9)
	style.YAlign = draw.YCenter
	for _, t := range s.ticks(min(8, int(bar.Size().Y/22))) {
		y := bar.Y(t.at)
		bar.StrokeLine2(frameLine, bar.Max.X, y, bar.Max.X+3, y)
		bar.FillText(style, vg.Point{X: bar.Max.X + 5, Y: y + 1}, t.label)
	}
}
