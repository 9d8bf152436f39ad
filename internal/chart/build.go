package chart

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A Kind is a kind of chart.
type Kind string

// These are the kinds of chart.
const (
	ROC       Kind = "roc"
	PR        Kind = "pr"
	Alarms    Kind = "alarms"
	MSE       Kind = "mse"
	Heatmap   Kind = "heatmap"
	Timeline  Kind = "timeline"
	QQ        Kind = "qq"
	Histogram Kind = "hist"
	Scatter   Kind = "scatter"
	Interval  Kind = "interval"
	Vector    Kind = "vector"
)

// OfResults reports whether the kind may draw a command's results, such as a
// curve or a matrix, rather than rows of data.
func (k Kind) OfResults() bool {
	return slices.Contains([]Kind{"", ROC, PR, Alarms, MSE, Interval, Heatmap}, k)
}

// Options say how to draw. The zero value chooses everything from the tables.
type Options struct {
	Kind   Kind
	Title  string
	X, Y   AxisOptions
	Panels bool // a panel for each series, instead of an overlay
	// Labels reads a label column. If it is nil, no row is marked as anomalous.
	Labels func(matio.Vector) (anomalous []bool, err error)
}

// AxisOptions override what a kind chooses for one axis.
type AxisOptions struct {
	Label    string
	Scale    string  // "linear", "log" or empty
	Min, Max float64 // used when Min < Max
}

const (
	maxPanels   = 16
	maxFeatures = 6  // the most features that get a histogram or a QQ plot
	maxSignals  = 12 // the most features that get a timeline panel each
)

// A builder fills a figure.
type builder struct {
	*Figure
	options Options
	tables  []*Table
	labels  map[*Table][]bool
}

// Build lays out the chart of one or more tables, each with a row or more.
func Build(tables []*Table, options Options) (*Figure, error) {
	b := builder{&Figure{Kind: options.Kind}, options, tables, map[*Table][]bool{}}
	for _, t := range tables {
		if len(t.features()) == 0 && !t.isSummary(options.Kind) {
			return nil, fmt.Errorf("%s has no numeric column to draw; "+
				"check the separator (-d), or name columns with --fields", t.name)
		}
		if options.Kind.OfResults() {
			t.findGroups()
		}
		if options.Kind != "" {
			continue
		}
		kind := t.kind()
		if b.Kind = cmp.Or(b.Kind, kind); kind != b.Kind {
			return nil, fmt.Errorf("%s suits --kind %s, but %s suits --kind %s; draw them apart, or give --kind",
				tables[0].name, b.Kind, t.name, kind)
		}
	}
	if options.Kind == "" && !slices.ContainsFunc(tables, func(t *Table) bool { return !t.holdsVector() }) {
		b.Kind = Vector
	}
	build := map[Kind]func() error{
		ROC: b.roc, PR: b.precisionRecall, Alarms: b.alarmSummary, MSE: b.mse, Interval: b.interval, Heatmap: b.heatmap,
		Timeline: b.timeline, QQ: b.qq, Histogram: b.histogram, Scatter: b.scatter, Vector: b.vector,
	}[b.Kind]
	if err := build(); err != nil {
		return nil, err
	}
	if len(b.panels) == 0 {
		return nil, errors.New("every cell to draw is missing; choose other columns with --fields")
	}
	b.title = cmp.Or(options.Title, b.title)
	if options.Panels && b.Kind != Heatmap {
		b.splitPanels()
	}
	if len(b.panels) > maxPanels {
		return nil, fmt.Errorf("this would take %d panels, and %d are readable; draw fewer groups or files at a time",
			len(b.panels), maxPanels)
	}
	b.setLegend()
	return b.Figure, b.setAxes()
}

// isSummary reports whether the kind draws the table as a summary, whose columns
// may all be carried as they may be empty.
func (t *Table) isSummary(k Kind) bool {
	return (k == "" || k == Interval) && t.estimate() != nil || (k == "" || k == Alarms) && t.has(alarmRates...)
}

// kind chooses the chart that suits the table's columns.
func (t *Table) kind() Kind {
	features := len(t.features())
	switch {
	case t.has("fpr", "tpr"):
		return ROC
	case t.holdsPR():
		return PR
	case t.has(alarmRates...):
		return Alarms
	case t.holdsIncidents():
		return Timeline
	case t.has("mse", "n"):
		return MSE
	case t.estimate() != nil:
		return Interval
	case t.timeColumn() == nil && (features > 1 || !t.has("score")) && t.holdsMatrices():
		return Heatmap
	case t.has("score") || t.timeColumn() != nil:
		return Timeline
	case features == 1:
		return Histogram
	case features == 2:
		return Scatter
	}
	return Timeline
}

// requireColumns returns an error unless every table has these columns.
// source names the command that prints them.
func (b *builder) requireColumns(source string, names ...string) error {
	for _, t := range b.tables {
		if !t.has(names...) {
			return fmt.Errorf("%s lacks the columns %s; --kind %s draws what %s prints",
				t.name, strings.Join(names, " and "), b.Kind, source)
		}
	}
	return nil
}

// anomalies returns which of a part's rows are labelled anomalous, or nil.
func (b *builder) anomalies(p part) []bool {
	all, known := b.labels[p.Table]
	if !known && p.label != nil && b.options.Labels != nil {
		var err error
		if all, err = b.options.Labels(p.label.cells()); err != nil {
			all = nil
			b.notef("the labels are not drawn: %v", err)
		}
		b.labels[p.Table] = all
	}
	if all == nil {
		return nil
	}
	anomalous := make([]bool, len(p.rows))
	for i, row := range p.rows {
		anomalous[i] = all[row]
	}
	return anomalous
}

// splitPanels gives each series a panel of its own, with a copy of the reference
// lines of the panel that it was in.
func (b *builder) splitPanels() {
	var panels []*panel
	for _, shared := range b.panels {
		var guides []series
		for _, s := range shared.series {
			switch {
			case s.annotates:
				last := panels[len(panels)-1]
				last.series = append(last.series, s)
			case s.mark == guide:
				guides = append(guides, s)
			default:
				p := *shared
				p.title, p.series = cmp.Or(s.name, p.title), append(slices.Clone(guides), s)
				panels = append(panels, &p)
			}
		}
	}
	b.panels = panels
}

// setAxes applies the options, and fits each axis that is not fixed to the data.
// Panels that show the same quantity share its range.
func (b *builder) setAxes() error {
	xs, ys := map[string]*extent{}, map[string]*extent{}
	for _, p := range b.panels {
		if err := cmp.Or(p.x.override(b.options.X, "x"), p.y.override(b.options.Y, "y")); err != nil {
			return err
		}
		xKey, yKey := p.x.label, p.x.label+"\x00"+p.y.label
		xs[xKey], ys[yKey] = cmp.Or(xs[xKey], &extent{}), cmp.Or(ys[yKey], &extent{})
		for _, s := range p.series {
			if s.mark == guide {
				continue
			}
			xs[xKey].add(p.x.log, s.x...)
			ys[yKey].add(p.y.log, s.y...)
			ends := extent{}
			ends.add(p.y.log, s.low...)
			ends.add(p.y.log, s.high...)
			if ends.any {
				ys[yKey].add(p.y.log, ends.min, ends.max)
			}
		}
	}
	for _, p := range b.panels {
		x, y := *xs[p.x.label], *ys[p.x.label+"\x00"+p.y.label]
		if b.Kind != ROC && b.Kind != PR && b.Kind != Histogram && x.hidden+y.hidden > 0 {
			b.notef("values of 0 or less lie off the logarithmic axis; a linear --x-scale or --y-scale shows them")
		}
		if b.Kind == Histogram && !p.y.log {
			y.add(false, 0)
		}
		margin := 0.03
		if b.Kind == Timeline && !b.tables[0].holdsIncidents() || b.Kind == ROC || b.Kind == PR {
			margin = 0
		}
		p.x.cover(x, margin)
		p.y.cover(y, 0.04)
		p.x.label, p.y.label = cmp.Or(b.options.X.Label, p.x.title()), cmp.Or(b.options.Y.Label, p.y.title())
	}
	return nil
}

func (a *axis) override(o AxisOptions, letter string) error {
	if o.Scale == "log" && (a.name != nil || a.dates) {
		return fmt.Errorf("this %s axis holds names or dates, not numbers; drop --%[1]s-scale", letter)
	}
	if o.Scale != "" {
		a.log = o.Scale == "log"
	}
	if a.log && a.min <= 0 {
		a.fixed = false
	}
	if o.Min < o.Max {
		a.min, a.max, a.fixed = o.Min, o.Max, true
		a.log = a.log && o.Min > 0
		if a.forward(a.max)-a.forward(a.min) < minRange {
			return fmt.Errorf("--%s-range %g:%g is too narrow to draw; widen it", letter, o.Min, o.Max)
		}
	}
	return nil
}

// spansDecades reports whether the series are never negative, and so spread out
// that a linear axis would flatten most of them.
func spansDecades(all []series, ratio float64) bool {
	var linear, positive extent
	for _, s := range all {
		linear.add(false, s.y...)
		positive.add(true, s.y...)
	}
	return linear.min >= 0 && positive.any && positive.max/ratio > positive.min
}
