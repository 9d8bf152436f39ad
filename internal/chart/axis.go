package chart

import (
	"math"
	"strconv"
	"strings"
)

// minRange is the narrowest range that can be divided into ticks or bins. Values
// that lie closer together are drawn as one, since their differences underflow.
const minRange = 1e-300

// An axis maps values to the interval from 0 to 1.
type axis struct {
	label    string
	min, max float64
	fixed    bool // min and max do not come from the data
	log      bool
	reversed bool
	integer  bool // ticks fall on whole numbers
	dates    bool // values are seconds since 1970
	// name, if set, gives the tick label at a whole number.
	name func(int) string
}

type tick struct {
	at    float64 // from 0 to 1
	label string
}

// extent gathers the range of the values that an axis can show.
type extent struct {
	min, max float64
	any      bool
	hidden   int // values of 0 or less on a logarithmic axis
}

func (e *extent) add(log bool, values ...float64) {
	for _, v := range values {
		switch {
		case math.IsNaN(v) || math.IsInf(v, 0):
		case log && v <= 0:
			e.hidden++
		case !e.any:
			e.min, e.max, e.any = v, v, true
		default:
			e.min, e.max = min(e.min, v), max(e.max, v)
		}
	}
}

// cover sets the range to the extent, with a margin on each side.
func (a *axis) cover(e extent, margin float64) {
	if a.fixed {
		return
	}
	if !e.any {
		e.min, e.max = 1, 1
	}
	lo, hi := a.forward(e.min), a.forward(e.max)
	pad := hi*margin - lo*margin
	if size := max(math.Abs(lo), math.Abs(hi)); hi-lo <= 1e-13*size || hi-lo < minRange {
		pad = max(0.5, size/10)
	}
	if a.log {
		a.min = max(math.Pow(10, lo-pad), math.SmallestNonzeroFloat64)
		a.max = min(math.Pow(10, hi+pad), math.MaxFloat64)
		return
	}
	a.min, a.max = max(lo-pad, -math.MaxFloat64), min(hi+pad, math.MaxFloat64)
	if lo == 0 && hi > 0 {
		a.min = 0
	}
}

func (a *axis) title() string {
	if a.log {
		return a.label + " (log scale)"
	}
	return a.label
}

func (a *axis) forward(v float64) float64 {
	if a.log {
		return math.Log10(v)
	}
	return v
}

// position returns where v lies, with the axis running from 0 to 1. A value far
// outside it, or 0 or less on a logarithmic axis, is clamped to a distant position
// on the same side. NaN stays NaN.
func (a *axis) position(v float64) float64 {
	const far = 1e4
	if a.log && v <= 0 {
		return -far
	}
	lo, hi := a.forward(a.min)/2, a.forward(a.max)/2 // halves cannot overflow
	at := min(max((a.forward(v)/2-lo)/(hi-lo), -far), far)
	if a.reversed {
		return 1 - at
	}
	return at
}

// ticks returns ticks at round values. most is a rough limit on their number.
func (a *axis) ticks(most int) []tick {
	most = max(most, 2)
	var ticks []tick
	add := func(v float64, label string) {
		if at := a.position(v); at > -1e-9 && at < 1+1e-9 {
			ticks = append(ticks, tick{min(max(at, 0), 1), label})
		}
	}
	if decades := a.forward(a.max) - a.forward(a.min); a.log && decades >= 1 {
		multiples := []float64{1}
		if 3*decades <= float64(most) {
			multiples = []float64{1, 2, 5}
		} else if 2*decades <= float64(most) || decades < 2 {
			multiples = []float64{1, 3}
		}
		stride := math.Ceil(decades / float64(most))
		for power := math.Floor(math.Log10(a.min)/stride) * stride; power <= math.Log10(a.max)+1e-9; power += stride {
			for _, m := range multiples {
				v := m * math.Pow10(int(power))
				add(v, formatNumber(v, v, v))
			}
		}
		return ticks
	}

	step := a.max/float64(most) - a.min/float64(most)
	if a.dates && max(-a.min, a.max) < 1e12 {
		dateTicks(a.min, a.max, step, add)
		return ticks
	}
	step = roundStep(step)
	if a.integer {
		step = max(step, 1)
	}
	first := math.Ceil(a.min/step - 1e-9)
	for i := range most + 2 {
		v := (first + float64(i)) * step
		if a.name == nil {
			add(v, formatNumber(v, step, max(-a.min, a.max)))
		} else if label := a.name(int(v)); label != "" {
			add(v, label)
		}
	}
	return ticks
}

// spacedTicks returns as many ticks, up to most, as fit on an axis of this
// length without their labels touching.
func (a *axis) spacedTicks(most int, length float64, width func(string) float64) []tick {
	for ; ; most-- {
		ticks, overlap := a.ticks(most), false
		for i := 1; i < len(ticks); i++ {
			gap := math.Abs(ticks[i].at-ticks[i-1].at) * length
			overlap = overlap || gap < (width(ticks[i].label)+width(ticks[i-1].label))/2+width("00")
		}
		if !overlap || most <= 2 {
			return ticks
		}
	}
}

// roundStep returns the least of 1, 2 and 5 times a power of ten that is at least step.
func roundStep(step float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(step))))
	for _, m := range []float64{1, 2, 5} {
		if m*power >= step*(1-1e-9) {
			return m * power
		}
	}
	return 10 * power
}

// formatNumber writes v down to the digit of step, and uses an exponent only if
// numbers of this size would be long without one.
func formatNumber(v, step, size float64) string {
	digit := int(math.Floor(math.Log10(step) + 1e-9))
	switch {
	case v == 0:
		return "0"
	case math.IsInf(v, 0): // a step past the largest number, which is off any axis
		return ""
	case digit < 6 && size >= 1e-4:
		return strconv.FormatFloat(v, 'f', max(0, -digit), 64)
	}
	leading := int(math.Floor(math.Log10(math.Abs(v)) + 1e-9))
	text := strconv.FormatFloat(v, 'e', max(0, leading-digit), 64)
	return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(text)
}
