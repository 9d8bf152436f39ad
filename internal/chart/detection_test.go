package chart

import (
	"fmt"
	"testing"
)

func TestPrecisionIsDrawnAsTheStepsOfItsAverage(t *testing.T) {
	f := build(t, Options{}, "threshold,recall,precision;4,0.5,1;3,0.5,0.5;2,1,0.6;1,1,0.4")
	s := f.panels[0].series[0]
	expect(t, "kind and legend", []string{string(f.Kind), s.name}, "pr", "average precision 0.8000")
	expect(t, "recall", s.x, 0, 0.5, 0.5, 0.5, 1, 1)
	expect(t, "precision", s.y, 1, 1, 0.5, 0.6, 0.6, 0.4)
}

func TestAlarmsOfManyGroupsLieAlongTheAxis(t *testing.T) {
	p := build(t, Options{}, generate("run,false_alarm_rate,detection_rate,precision,f1", 8, func(i int) string {
		return fmt.Sprintf("r%d,0.%[1]d,1,1,1", i)
	})).panels[0]
	expect(t, "names", []string{p.series[0].name, p.x.name(7)}, "false alarms", "run=r7")
	expect(t, "rates", p.series[0].y, 0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7)
}

func TestTheThresholdLiesBetweenQuietAndAlarmedScores(t *testing.T) {
	const sites = "_trial,score,alarm;1,1,0;1,3,1;2,10,0;2,30,1;3,5,0"
	for _, c := range []struct {
		rows   string
		panels bool
		want   string
	}{
		{"score,alarm;1,0;9,1;4,0;6,1", false, "[[5]]"},
		{"score,alarm;1,False;9,True;7,", false, "[[5]]"},
		{"score,alarm;1,0;2,0", false, "[[]]"},
		{"score,alarm;1,1;2,1", false, "[[]]"},
		{"score,alarm;1,0;5,1;6,0", false, "[[]]"},
		{"score,alarm;5,0;5,1", false, "[[]]"},
		{sites, false, "[[2 20]]"},
		{sites, true, "[[2] [20] []]"},
	} {
		f := build(t, Options{Panels: c.panels}, c.rows)
		levels := make([][]float64, len(f.panels))
		for i, p := range f.panels {
			for _, s := range p.series {
				if s.mark == guide {
					levels[i] = append(levels[i], s.y[0])
				}
			}
		}
		if got := fmt.Sprint(levels); got != c.want {
			t.Errorf("%s: thresholds %s, want %s", c.rows, got, c.want)
		}
	}
}

func TestIncidentsAreDrawnAsPeaksAtTheirStarts(t *testing.T) {
	f := build(t, Options{}, "start,end,rows,peak,p_value;10,12,3,50,0.01;70,70,1,30,0.02")
	s := f.panels[0].series[0]
	if len(f.panels) != 1 || s.mark != markers {
		t.Errorf("%d panels and the mark %v, want one panel of markers", len(f.panels), s.mark)
	}
	expect(t, "starts", s.x, 10, 70)
	expect(t, "peaks", s.y, 50, 30)
}
