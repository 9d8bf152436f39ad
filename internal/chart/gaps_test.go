package chart

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestMissingValuesBreakALine(t *testing.T) {
	nan := math.NaN()
	p := &panel{x: axis{max: 7}, y: axis{max: 3}}
	x, y := []float64{0, 1, 2, 3, 4, 5, 6, 7}, []float64{nan, 1, 2, nan, 3, nan, 1, 2}
	pieces := p.paths(x, y, 100)
	if len(pieces) != 3 || len(pieces[1]) != 2 || pieces[1][0].y != 1 {
		t.Errorf("want three pieces, with a dash for the lone value; got %v", pieces)
	}
	if pieces = p.paths(x, y, 2); len(pieces) != 1 {
		t.Errorf("gaps narrower than a column give the pieces %v", pieces)
	}
}

func TestAnEmptyEntryHidesNoValueAndIsNotZero(t *testing.T) {
	p := &panel{x: cellAxis("", 2, nil), y: cellAxis("", 1, nil), cells: mat.NewDense(1, 2, []float64{5, math.NaN()})}
	if got := p.resample(1, 1).At(0, 0); got != 5 {
		t.Errorf("the merged cell is %v", got)
	}
	if scale := (&colorScale{axis{max: 1}}); scale.color(math.NaN()) == scale.color(0) {
		t.Error("an empty entry has the colour of 0")
	}
}
