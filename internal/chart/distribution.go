package chart

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// A sample is the sorted values of one feature in one part.
type sample struct {
	name   string
	style  int
	values []float64
}

func (s sample) quantile(p float64) float64 { return stat.Quantile(p, stat.Empirical, s.values, nil) }

// normal returns the Gaussian with the sample's quartiles, which heavy tails do not move.
func (s sample) normal() distuv.Normal {
	low, high := s.quantile(0.25)/2, s.quantile(0.75)/2
	return distuv.Normal{Mu: low + high, Sigma: (high - low) / distuv.UnitNormal.Quantile(0.75)}
}

// eachFeature calls draw with the samples of each of the first few features.
// With byLabel, anomalous rows are a sample of their own.
func (b *builder) eachFeature(byLabel bool, draw func(feature string, samples []sample)) {
	var features []string
	samples := map[string][]sample{}
	for _, part := range split(b.tables, "") {
		measures := part.measures()
		if len(measures) > maxFeatures {
			b.notef("drawing the first %d of %d features; choose others with --fields", maxFeatures, len(measures))
			measures = measures[:maxFeatures]
		}
		classes := []class{{part.name, part.rows}}
		if byLabel {
			classes = b.classes(part)
		}
		for _, c := range measures {
			for _, class := range classes {
				values := slices.DeleteFunc(c.at(class.rows), math.IsNaN)
				if len(values) == 0 {
					continue
				}
				if samples[c.Name] == nil {
					features = append(features, c.Name)
				}
				slices.Sort(values)
				samples[c.Name] = append(samples[c.Name], sample{class.name, len(samples[c.Name]), values})
			}
		}
	}
	for _, feature := range features {
		draw(feature, samples[feature])
	}
}

type class struct {
	name string
	rows []int
}

// classes returns the part's normal and anomalous rows, if it has both.
func (b *builder) classes(p part) []class {
	anomalous := b.anomalies(p)
	if !slices.Contains(anomalous, true) || !slices.Contains(anomalous, false) {
		return []class{{p.name, p.rows}}
	}
	return []class{
		{p.qualified("normal"), pick(p.rows, anomalous, false)},
		{p.qualified("anomaly"), pick(p.rows, anomalous, true)},
	}
}

const normalName = "Gaussian with the same quartiles"

func (b *builder) qq() error {
	b.title = "QQ plot against the Gaussian"
	b.eachFeature(false, func(feature string, samples []sample) {
		p := &panel{x: axis{label: "standard Gaussian quantile"}, y: axis{label: feature}}
		for _, s := range samples {
			n := len(s.values)
			expected := make([]float64, n)
			for i := range expected {
				expected[i] = distuv.UnitNormal.Quantile((float64(i) + 0.5) / float64(n))
			}
			normal, reach := s.normal(), expected[n-1]
			p.series = append(p.series,
				series{name: s.name, mark: dots, style: s.style, x: expected, y: s.values},
				series{name: normalName, mark: guide, annotates: true, x: []float64{-reach, reach},
					y: []float64{normal.Mu - reach*normal.Sigma, normal.Mu + reach*normal.Sigma}})
		}
		b.panels = append(b.panels, p)
	})
	return nil
}

func (b *builder) histogram() error {
	b.title = "Histogram"
	scores := b.tables[0].has("score")
	b.eachFeature(scores, func(feature string, samples []sample) {
		p := &panel{x: axis{label: feature}, y: axis{label: "share of rows"}}
		var all sample
		for _, s := range samples {
			all.values = append(all.values, s.values...)
		}
		slices.Sort(all.values)
		p.x.log = scores && spansDecades([]series{{y: all.values}}, 100)
		if p.x.override(b.options.X, "x") != nil {
			p.x.fixed = false // Build reports the bad range, when it applies the options to every panel
		}
		edges := p.x.binEdges(all)

		outside := 0
		for _, s := range samples {
			fractions := make([]float64, len(edges)-1)
			for _, v := range s.values {
				if v < edges[0] || v > edges[len(fractions)] {
					outside++
					continue
				}
				at, onEdge := slices.BinarySearch(edges[:len(fractions)], v)
				if !onEdge {
					at--
				}
				fractions[at] += 1 / float64(len(s.values))
			}
			p.series = append(p.series, series{name: s.name, mark: bars, style: s.style, x: edges, y: fractions})
		}
		if len(samples) > 1 {
			p.y.label = "share of each series' rows"
		}
		if outside > 0 {
			p.x.label += fmt.Sprintf(" (%d off the axis)", outside)
		}
		if normal := all.normal(); len(samples) == 1 && !scores && !p.x.log && normal.Sigma >= minRange {
			p.series = append(p.series, gaussianCurve(normal, edges))
		}
		b.panels = append(b.panels, p)
	})
	return nil
}

// binEdges cuts the axis into bins of about Freedman and Diaconis' width. Unless
// its range is fixed, far outliers are left out: one would squeeze all the rest
// into a single bin.
func (a *axis) binEdges(all sample) []float64 {
	const fence, fewest, most = 10, 5, 100 // fence is in interquartile ranges
	var shown sample
	integer := !a.log
	for _, v := range all.values {
		if !a.log || v > 0 {
			shown.values = append(shown.values, a.forward(v))
			integer = integer && v == math.Trunc(v) && math.Abs(v) < 1e15
		}
	}
	if shown.values == nil {
		shown.values = []float64{0}
	}
	n := len(shown.values)
	low, high := shown.values[0], shown.values[n-1]
	lower, upper := shown.quantile(0.25), shown.quantile(0.75)
	switch spread := upper - lower; {
	case a.fixed:
		low, high = a.forward(a.min), a.forward(a.max)
	case high-low < minRange:
		pad := max(0.5, math.Abs(low)/1e6)
		low, high = low-pad, high+pad
	case spread >= minRange:
		low, high = max(low, lower-fence*spread), min(high, upper+fence*spread)
	}
	count := math.Sqrt(float64(n))
	if upper-lower >= minRange {
		count = (high/2 - low/2) / (upper/2 - lower/2) * math.Cbrt(float64(n)) / 2
	}
	count = min(max(math.Ceil(count), fewest), most)
	if integer && !a.fixed { // bins that held unequal numbers of whole values would look like a comb
		width := math.Ceil((high - low) / count)
		low = math.Ceil(low) - 0.5
		count = math.Ceil((high - low) / width)
		high = low + count*width
	}

	edges := make([]float64, int(count)+1)
	for i := range edges {
		fraction := float64(i) / count
		if edges[i] = low*(1-fraction) + high*fraction; a.log {
			edges[i] = math.Pow(10, edges[i]+(fraction-0.5)*1e-12) // the extremes stay inside after rounding
		}
	}
	return edges
}

// gaussianCurve returns the curve of the probability that a Gaussian value falls
// in a bin centred at each x.
func gaussianCurve(normal distuv.Normal, edges []float64) series {
	const points = 200
	s := series{name: normalName, mark: guide, annotates: true}
	half := edges[1]/2 - edges[0]/2
	for i := range points + 1 {
		fraction := float64(i) / points
		x := edges[0]*(1-fraction) + edges[len(edges)-1]*fraction
		s.x, s.y = append(s.x, x), append(s.y, normal.CDF(x+half)-normal.CDF(x-half))
	}
	return s
}

func (b *builder) scatter() error {
	p := &panel{}
	b.title, b.panels = "Scatter plot", []*panel{p}
	for _, part := range split(b.tables, "") {
		features := part.features()
		if len(features) < 2 {
			return fmt.Errorf("%s has one numeric column, and a scatter plot needs two; try --kind hist",
				part.Table.name)
		}
		if len(features) > 2 {
			b.notef("drawing the first 2 of %d features; choose others with --fields", len(features))
		}
		p.x.label, p.y.label = cmp.Or(p.x.label, features[0].Name), cmp.Or(p.y.label, features[1].Name)
		x, y := part.find(p.x.label), part.find(p.y.label)
		if x == nil || y == nil || x == y {
			x, y = features[0], features[1]
		}
		for _, class := range b.classes(part) {
			p.series = append(p.series, series{
				name: class.name, mark: dots, style: len(p.series), x: x.at(class.rows), y: y.at(class.rows),
			})
		}
	}
	return nil
}
