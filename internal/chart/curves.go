package chart

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/integrate"
)

var quantities = map[string]string{
	"auc":               "area under the ROC curve",
	"average_precision": "average precision",
	"mse":               "mean squared error",
	"df":                "Student-t degrees of freedom",
}

// sortedBy returns the part's rows in rising order of the columns.
func (p part) sortedBy(columns ...*column) []int {
	rows := slices.Clone(p.rows)
	slices.SortStableFunc(rows, func(a, b int) int {
		for _, c := range columns {
			x, _ := c.cells().Float(a)
			y, _ := c.cells().Float(b)
			if x != y {
				return cmp.Compare(x, y)
			}
		}
		return 0
	})
	return rows
}

func (b *builder) roc() error {
	if err := b.requireColumns("roc", "fpr", "tpr"); err != nil {
		return err
	}
	p := &panel{
		x: axis{label: "false-positive rate", max: 1, fixed: true},
		y: axis{label: "true-positive rate", max: 1.02, fixed: true},
	}
	chance := make([]float64, 201) // enough points to bend on a logarithmic axis
	for i := range chance {
		chance[i] = float64(i*i*i) / (200 * 200 * 200)
	}
	p.series = []series{{mark: guide, x: chance, y: chance}}
	b.title, b.panels = "ROC", []*panel{p}

	for i, part := range split(b.tables, "") {
		fpr, tpr := part.find("fpr"), part.find("tpr")
		rows := part.sortedBy(fpr, tpr)
		s := series{name: part.name, style: i, x: fpr.at(rows), y: tpr.at(rows)}
		if err := part.checkRates("fpr and tpr", s.x, s.y); err != nil {
			return err
		}
		switch last := len(rows) - 1; {
		case part.has("tpr_lo", "tpr_hi"):
			s.low, s.high = part.find("tpr_lo").at(rows), part.find("tpr_hi").at(rows)
			b.title = "Mean ROC, with its envelope over trials"
		case part.has("threshold") && s.x[last] == 1:
			s.x, s.y = slices.Insert(s.x, 0, 0), slices.Insert(s.y, 0, 0)
			s.name = part.qualified(fmt.Sprintf("AUC %.4f", integrate.Trapezoidal(s.x, s.y)))
		}
		p.series = append(p.series, s)
	}
	return nil
}

func (b *builder) mse() error {
	if !slices.ContainsFunc(b.tables, func(t *Table) bool { return t.has("n") || !t.has("mse") }) {
		return b.interval()
	}
	if err := b.requireColumns("mse", "mse", "n"); err != nil {
		return err
	}
	p := &panel{x: axis{label: "sample size n", integer: true}, y: axis{label: quantities["mse"]}, firstOnTop: true}
	b.title, b.panels = "Error of the estimate", []*panel{p}
	for i, part := range split(b.tables, "n") {
		rows := part.sortedBy(part.find("n"))
		s := series{name: part.name, mark: markedLine, style: i, x: part.find("n").at(rows)}
		s.y, s.low, s.high = part.withInterval(part.find("mse"), rows)
		p.series = append(p.series, s)
	}
	p.y.log = spansDecades(p.series, 10)
	return nil
}

// estimate returns the column of a summary table that has an interval, or nil.
// A lone average precision counts too, though only trials give it one.
func (t *Table) estimate() *column {
	if t.has("mse") {
		return t.find("mse")
	}
	for _, c := range t.columns {
		if t.has(c.bareName()+"_lo", c.bareName()+"_hi") {
			return c
		}
	}
	if features := t.features(); len(features) == 1 && features[0].Name == "average_precision" {
		return features[0]
	}
	return nil
}

// withInterval returns a column with the ends of its interval, if it has one:
// its _lo and _hi columns, or 1.96 standard errors each way.
func (t *Table) withInterval(c *column, rows []int) (values, low, high []float64) {
	values = c.at(rows)
	if name := c.bareName(); t.has(name+"_lo", name+"_hi") {
		return values, t.find(name + "_lo").at(rows), t.find(name + "_hi").at(rows)
	}
	for i, se := range t.find("se").at(rows) {
		low, high = append(low, values[i]-1.96*se), append(high, values[i]+1.96*se)
	}
	return values, low, high
}

// interval draws each row of a summary, such as roc --auc or tails prints.
func (b *builder) interval() error {
	p := &panel{}
	b.panels = []*panel{p}
	var names []string
	for i, part := range split(b.tables, "") {
		estimate := part.estimate()
		if estimate == nil {
			return fmt.Errorf("%s has no estimate with an interval; "+
				"--kind interval draws what roc --auc, mse and tails print", part.Table.name)
		}
		s := series{mark: markers}
		s.y, s.low, s.high = part.withInterval(estimate, part.rows)
		feature := part.find("column")
		if feature != nil {
			s.name, s.style, p.x.label = part.name, i, "feature"
		}
		for _, row := range part.rows {
			name := part.name
			if feature != nil {
				name = feature.cells().Text(row)
			}
			s.x, names = append(s.x, float64(len(names))), append(names, name)
		}
		p.series = append(p.series, s)
		p.y.label = cmp.Or(quantities[estimate.bareName()], estimate.bareName())
	}
	p.x = namedAxis(p.x.label, names)
	p.y.log = spansDecades(p.series, 30)
	b.title = "Estimates and their intervals"
	if p.y.label == quantities["average_precision"] &&
		!slices.ContainsFunc(p.series, func(s series) bool { return s.low != nil }) {
		// With no interval to set the scale, the axis shows all that is possible.
		var values []float64
		for _, s := range p.series {
			values = append(values, s.y...)
		}
		b.title, p.x = "Average precision", namedAxis(p.x.label, withValues(names, values))
		p.y = axis{label: p.y.label, max: 1.04, fixed: true}
	}
	return nil
}

// namedAxis puts the names at 0, 1, 2 and so on.
func namedAxis(label string, names []string) axis {
	name := func(i int) string {
		if i < 0 || i >= len(names) {
			return ""
		}
		return names[i]
	}
	return axis{label: label, min: -0.5, max: float64(len(names)) - 0.5, fixed: true, integer: true, name: name}
}
