package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg/draw"
)

// rasterized reports whether the panel has more signals than colours, and
// so is drawn as an image. As vector paths, a thousand signals would take a
// minute to draw, and 30 MB of SVG.
func (p *panel) rasterized() bool {
	signals := 0
	for _, s := range p.series {
		if s.mark == thinLine {
			signals++
		}
	}
	return signals > len(palette)
}

// drawRaster draws all the panel's signals as one image with a transparent background.
func (p *panel) drawRaster(c draw.Canvas, width, height int) {
	const opacity = 0.8
	pixels := make([][4]float32, width*height) // by column; colours are multiplied by alpha
	ranges := make([]span, width)
	for _, s := range p.series {
		if s.mark != thinLine {
			continue
		}
		traceColumns(ranges, p.paths(s.x, s.y, width)...)
		ink := s.color(1)
		solid := [4]float32{float32(ink.R), float32(ink.G), float32(ink.B), 255}
		for x, r := range ranges {
			from, to := max(r.from*float64(height)-0.5, 0), min(r.to*float64(height)+0.5, float64(height))
			if from >= to {
				continue
			}
			for y := int(from); float64(y) < to; y++ {
				cover := float32(opacity)
				if y == int(from) || y == int(to) {
					cover *= float32(min(float64(y+1), to) - max(float64(y), from))
				}
				pixel := &pixels[x*height+y]
				for i, channel := range solid {
					pixel[i] += cover * (channel - pixel[i])
				}
			}
		}
	}
	drawPixels(c, width, height, func(x, y int) color.NRGBA {
		v := pixels[x*height+height-1-y]
		return color.NRGBAModel.Convert(color.RGBA{uint8(v[0]), uint8(v[1]), uint8(v[2]), uint8(v[3])}).(color.NRGBA)
	})
}

// traceColumns sets the range of y that the paths cover in each column of pixels.
// A path's x must not decrease.
func traceColumns(ranges []span, paths ...[]point) {
	for x := range ranges {
		ranges[x] = span{math.Inf(1), math.Inf(-1)}
	}
	for _, path := range paths {
		widenColumns(ranges, path)
	}
}

func widenColumns(ranges []span, path []point) {
	width := float64(len(ranges))
	for i := 1; i < len(path); i++ {
		a, b := path[i-1], path[i]
		for x := max(int(math.Floor(a.x*width)), 0); x < len(ranges) && float64(x) <= b.x*width; x++ {
			enter, leave := a.y, b.y
			if run := b.x - a.x; run > 0 {
				enter = a.y + (b.y-a.y)*max((float64(x)/width-a.x)/run, 0)
				leave = a.y + (b.y-a.y)*min((float64(x+1)/width-a.x)/run, 1)
			}
			ranges[x] = span{min(ranges[x].from, enter, leave), max(ranges[x].to, enter, leave)}
		}
	}
}
