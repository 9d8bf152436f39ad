package chart

import (
	"slices"
	"strings"
	"testing"
)

func TestOneRowIsDrawnByFeature(t *testing.T) {
	f := build(t, Options{}, "a,b,c;0.5,-0.25,0.75", "c,d,a;1,2,3")
	p := f.panels[0]
	first, second := p.series[1], p.series[2]
	if f.Kind != Vector || p.x.name(3) != "d" ||
		!slices.Equal(first.y, []float64{0.5, -0.25, 0.75}) || !slices.Equal(second.x, []float64{2, 3, 0}) {
		t.Errorf("the %s chart has %v", f.Kind, p.series)
	}
	for _, rows := range []string{"time,a,b,c;1,2,3,4", "score,p_value,alarm;1,0.5,0", "a,b,c;1,2,3;4,5,6"} {
		if f := build(t, Options{}, rows); f.Kind != Timeline {
			t.Errorf("%s gives a %s chart", rows, f.Kind)
		}
	}
	if _, err := tryBuild(t, Options{Kind: Vector}, signals); err == nil || !strings.Contains(err.Error(), "has 4 rows") {
		t.Errorf("the error is %v", err)
	}
}

func TestRollingWeightsAreDrawnOverTheirWindows(t *testing.T) {
	p := build(t, Options{}, "_window,a,b,c;252,0.5,0.25,0.25;273,0.2,0.4,0.4").panels[0]
	if p.x.label != "window" || !slices.Equal(p.series[0].x, []float64{252, 273}) {
		t.Errorf("the axis %s has %v", p.x.label, p.series[0].x)
	}
}
