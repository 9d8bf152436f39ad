package chart

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

// Tables are written on one line, with a ; for each line end.
const (
	curve    = "threshold,fpr,tpr;3,0,0;0.9,0,0.5;0.5,1,1"
	envelope = "_estimator,fpr,tpr,tpr_lo,tpr_hi;a,0,0.4,0.2,0.6;a,1,1,1,1;b,0,0.1,0,0.2;b,1,1,1,1"
	errorsAt = "_n,mse,se,trials;15,20,1,9;5,400,10,9"
	matrix   = "a,b;1,-0.5;-0.5,2"
	signals  = "time,label,a,b;1,0,5,2;2,1,9,3;3,1,8,1;7,0,4,0"
)

func readTable(t testing.TB, name, rows string) *Table {
	t.Helper()
	text := strings.NewReader(strings.ReplaceAll(rows, ";", "\n") + "\n")
	reader, err := matio.NewReader(text, matio.Options{Delimiter: ',', Header: matio.HeaderPresent})
	if err != nil {
		t.Fatal(err)
	}
	table := NewTable(name, reader.Schema())
	for {
		batch, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return table
		} else if err != nil {
			t.Fatal(err)
		}
		table.Append(batch)
	}
}

func onesAreAnomalous(cells matio.Vector) ([]bool, error) {
	anomalous := make([]bool, cells.Len())
	for i := range anomalous {
		anomalous[i] = cells.Text(i) == "1"
	}
	return anomalous, nil
}

func tryBuild(t testing.TB, options Options, files ...string) (*Figure, error) {
	t.Helper()
	tables := make([]*Table, len(files))
	for i, rows := range files {
		tables[i] = readTable(t, fmt.Sprint("file", i+1), rows)
	}
	options.Labels = onesAreAnomalous
	return Build(tables, options)
}

func build(t testing.TB, options Options, files ...string) *Figure {
	t.Helper()
	f, err := tryBuild(t, options, files...)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// generate returns a table under the header, with the given rows.
func generate(header string, n int, row func(i int) string) string {
	rows := []string{header}
	for i := range n {
		rows = append(rows, row(i))
	}
	return strings.Join(rows, ";")
}

func expect[T comparable](t *testing.T, what string, got []T, want ...T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestColumnsChooseTheKindAndTheLegend(t *testing.T) {
	for _, c := range []struct {
		files  []string
		kind   Kind
		legend string
		panels int
	}{
		{[]string{curve}, ROC, "AUC 0.7500", 1},
		{[]string{curve, curve}, ROC, "file1: AUC 0.7500|file2: AUC 0.7500", 1},
		{[]string{envelope}, ROC, "a|b", 1},
		{[]string{envelope, envelope}, ROC, "file1: a|file1: b|file2: a|file2: b", 1},
		{[]string{"site,fpr,tpr;n,0,0;n,1,1;s,0,1;s,1,1"}, ROC, "site=n|site=s", 1},
		{[]string{"year,fpr,tpr;2020,0,0;2020,1,1;2021,0,1;2021,1,1"}, ROC, "year=2020|year=2021", 1},
		{[]string{"hits,fpr,tpr;0,0,0;0,0.5,0;1,1,1"}, ROC, "", 1},
		{[]string{errorsAt, errorsAt}, MSE, "file1|file2", 1},
		{[]string{"n,estimator,mse;5,a,3;5,b,4;9,a,1;9,b,2"}, MSE, "a|b", 1},
		{[]string{"n,estimator,mse;5,a,3;9,a,1"}, MSE, "a", 1},
		{[]string{"mse,se,trials;3,1,9"}, Interval, "", 1},
		{[]string{"site,column,df,df_lo,df_hi;n,a,3,2,4;s,a,5,4,6"}, Interval, "site=n|site=s", 1},
		{[]string{matrix, matrix}, Heatmap, "", 2},
		{[]string{",a,b;a,1,0;b,0,1"}, Heatmap, "", 1},
		{[]string{"_trial,a,b;1,1,0;1,0,1;2,2,1;2,1,2"}, Heatmap, "", 2},
		{[]string{"site,a,b;n,1,0;n,0,1;s,2,1;s,1,2"}, Heatmap, "", 2},
		{[]string{"year,a,b;2020,1,0;2020,0,1;2021,2,1;2021,1,2"}, Heatmap, "", 2},
		{[]string{"a,b;1,2;3,4"}, Scatter, "", 1},
		{[]string{"a,b,label;1,2,0;3,4,1;5,5,0"}, Scatter, "normal|anomaly", 1},
		{[]string{"a;1;2;4"}, Histogram, normalName, 1},
		{[]string{signals}, Timeline, "labelled anomaly", 2},
		{[]string{"score,p_value,alarm;1,0.5,0;9,0.01,1"}, Timeline, "alarm|threshold", 1},
	} {
		f := build(t, Options{}, c.files...)
		var names []string
		for _, s := range f.legend {
			names = append(names, s.name)
		}
		if legend := strings.Join(names, "|"); f.Kind != c.kind || legend != c.legend || len(f.panels) != c.panels {
			t.Errorf("%s: got %s, %q, %d panels; want %s, %q, %d", c.files, f.Kind, legend, len(f.panels), c.kind, c.legend, c.panels)
		}
	}
}

func TestRefusals(t *testing.T) {
	trials := generate("_trial,a,b", 2*(maxPanels+1), func(i int) string { return fmt.Sprint(i/2, ",1,1") })
	for _, c := range []struct {
		options Options
		files   []string
		want    string
	}{
		{Options{}, []string{"name;x"}, "no numeric column"},
		{Options{}, []string{curve, matrix}, "file1 suits --kind roc, but file2 suits --kind heatmap"},
		{Options{Kind: ROC}, []string{matrix}, "lacks the columns fpr and tpr"},
		{Options{Kind: MSE}, []string{matrix}, "lacks the columns mse and n"},
		{Options{Kind: Interval}, []string{matrix}, "no estimate with an interval"},
		{Options{Kind: Scatter}, []string{"a;1"}, "needs two"},
		{Options{}, []string{"fpr,tpr;0,0;50,90"}, "a rate of 50"},
		{Options{}, []string{trials}, "17 panels"},
		{Options{X: AxisOptions{Scale: "log"}}, []string{"date,a;2020-01-01,1"}, "names or dates"},
		{Options{Kind: Histogram, X: AxisOptions{Max: 5e-324}}, []string{"a;0;1"}, "too narrow"},
	} {
		if _, err := tryBuild(t, c.options, c.files...); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.files, err, c.want)
		}
	}
}

func TestErrorCurvesRiseInNOnALogAxis(t *testing.T) {
	p := build(t, Options{}, errorsAt).panels[0]
	expect(t, "n", p.series[0].x, 5, 15)
	expect(t, "error", p.series[0].y, 400, 20)
	expect(t, "upper ends", p.series[0].high, 419.6, 21.96)
	expect(t, "axis titles", []string{p.x.label, p.y.label}, "sample size n", "mean squared error (log scale)")
}

func TestPanelsKeepTheirBandsAndTheDiagonal(t *testing.T) {
	f := build(t, Options{Panels: true}, envelope)
	expect(t, "titles", []string{f.panels[0].title, f.panels[1].title}, "a", "b")
	last := f.panels[1].series
	expect(t, "marks", []mark{last[0].mark, last[1].mark}, guide, line)
	expect(t, "band", slices.Concat(last[1].low, last[1].high), 0, 1, 0.2, 1)
}

func TestHeatMapsShareAScaleThatIsWhiteAtZero(t *testing.T) {
	scale := build(t, Options{}, matrix, "a,b;8,0;0,1").scale
	expect(t, "range", []float64{scale.min, scale.max}, -0.5, 8)
	if zero, low, high := scale.color(0), scale.color(-0.5), scale.color(8); zero.R&zero.G&zero.B != 255 || low.B <= low.R || high.R <= high.B {
		t.Errorf("colours of 0, -0.5 and 8: %v, %v, %v", zero, low, high)
	}
}

func TestALargeMatrixKeepsItsDiagonal(t *testing.T) {
	const p = 60
	identity := generate(strings.Repeat("x,", p-1)+"x", p, func(i int) string {
		return strings.Repeat("0,", i) + "1" + strings.Repeat(",0", p-1-i)
	})
	expect(t, "cells", build(t, Options{}, identity).panels[0].resample(2, 2).RawMatrix().Data, 1, 0, 0, 1)
}

func TestTimelines(t *testing.T) {
	s := build(t, Options{}, signals).panels[0].series[0]
	expect(t, "times", s.x, 1, 2, 3, 7)
	expect(t, "shading", s.shaded, span{1.5, 5})

	for rows, want := range map[string]string{
		"date,a;2020-01-01,1;2020-01-02,2;2020-01-04,3":             "2020-01-01 2020-01-02 2020-01-03 2020-01-04",
		"time,a;2020-01-01T23:00:00+02:00,1;2020-01-01T23:00:00Z,2": "2020-01-01 23:00 23:30 2020-01-02 00:00 00:30 01:00",
		"date,a;3/1/20,1;4/1/20,2":                                  "3/1/20 4/1/20",
		"time,a;9,1;3,2":                                            "9 3",
	} {
		if got := labelsOf(build(t, Options{}, rows).panels[0].x.ticks(4)); got != want {
			t.Errorf("%s: ticks %q, want %q", rows, got, want)
		}
	}
}

func TestALongSignalKeepsItsSpikes(t *testing.T) {
	p := build(t, Options{}, generate("time,a", 50_000, func(i int) string {
		return fmt.Sprint(i, ",", map[int]int{12_345: 9, 12_346: -9}[i]+i%2)
	})).panels[0]
	path := p.path(p.series[0].x, p.series[0].y, 100)
	for _, spike := range []point{{p.x.position(12_345), p.y.position(10)}, {p.x.position(12_346), p.y.position(-9)}} {
		if len(path) > 404 || !slices.Contains(path, spike) {
			t.Errorf("the path has %d points, and should have at most 404, with %v", len(path), spike)
		}
	}
}

func TestAHistogramOwnsUpToWhatItLeavesOut(t *testing.T) {
	p := build(t, Options{}, generate("a", 99, func(i int) string { return fmt.Sprint(float64(i) / 7) })+";1e9").panels[0]
	if total := floats.Sum(p.series[0].y); math.Abs(total-0.99) > 1e-12 || p.x.label != "a (1 off the axis)" {
		t.Errorf("the bars sum to %g under %q", total, p.x.label)
	}
}

func TestQQPairsSortedValuesWithGaussianQuantiles(t *testing.T) {
	s := build(t, Options{Kind: QQ}, "a;7;-1").panels[0].series[0]
	expect(t, "values", s.y, -1, 7)
	if quartile := 0.6744897501960817; !floats.EqualApprox(s.x, []float64{-quartile, quartile}, 1e-12) { // R: qnorm(0.75)
		t.Errorf("quantiles %v", s.x)
	}
}

func TestNotesSayWhatIsLeftOut(t *testing.T) {
	for _, c := range []struct {
		options    Options
		rows, want string
	}{
		{Options{Kind: QQ}, "a,b,c,d,e,f,g;1,2,3,4,5,6,7", "the first 6 of 7 features"},
		{Options{Y: AxisOptions{Scale: "log"}}, signals, "values of 0 or less"},
		{Options{}, generate("_trial,time,a", 16, func(i int) string { return fmt.Sprint(i/2, ",", i, ",1") }), "there is no legend"},
	} {
		if notes := build(t, c.options, c.rows).Notes; len(notes) != 1 || !strings.Contains(notes[0], c.want) {
			t.Errorf("%s: notes %q, want %q", c.rows, notes, c.want)
		}
	}
}

func labelsOf(ticks []tick) string {
	var labels []string
	for _, t := range ticks {
		labels = append(labels, t.label)
	}
	return strings.Join(labels, " ")
}

func TestTicks(t *testing.T) {
	for want, a := range map[string]axis{
		"0 0.2 0.4 0.6 0.8 1.0":         {max: 1},
		"1 2":                           {min: 1, max: 2, integer: true},
		"-2e-9 0 2e-9 4e-9":             {min: -3e-9, max: 5e-9},
		"1000000.2 1000000.4 1000000.6": {min: 1000000.05, max: 1000000.75},
		"2 5 10 20 50":                  {min: 2, max: 90, log: true},
		"3 10 30 100 300":               {min: 2, max: 400, log: true},
		"1e-200 1e-100 1 1e100 1e200":   {min: 1e-250, max: 1e250, log: true},
		"-1e308 0 1e308":                {min: -1.7e308, max: 1.7e308},
	} {
		if got := labelsOf(a.ticks(5)); got != want {
			t.Errorf("%g to %g: got %q, want %q", a.min, a.max, got, want)
		}
	}
}
