package elliptical

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"sort"

	"gonum.org/v1/gonum/mat"
)

const (
	// burstRows is the length of the longest burst. It is much shorter than detrend's
	// default window of 101 rows, so detrending does not remove a burst.
	burstRows = 20
	// disturbance is the standard deviation of the noise in a burst, in units of √Σⱼⱼ.
	disturbance = 2
)

func spreads(shape Shape) []float64 {
	spread := make([]float64, shape.Dim())
	for j := range spread {
		spread[j] = math.Sqrt(shape.At(j, j))
	}
	return spread
}

// labels marks the anomalous rows among the n that start at row first. The sample
// is cut into even stretches, with one burst at a random place in each. So the
// fraction of anomalies is exact, both classes occur, and a block can be drawn
// without the blocks before it.
func (s *Sampler) labels(sample Sample, first, n int) []bool {
	anomalous := min(max(int(math.Round(s.model.Anomalies*float64(sample.Rows))), 1), sample.Rows-1)
	normal := sample.Rows - anomalous
	stretches := (anomalous + burstRows - 1) / burstRows
	before := func(k, total int) int { // k·total/stretches, without overflow
		hi, lo := bits.Mul64(uint64(k), uint64(total))
		quotient, _ := bits.Div64(hi, lo, uint64(stretches))
		return int(quotient)
	}
	start := func(k int) int { return before(k, anomalous) + before(k, normal) }

	labels := make([]bool, n)
	for k := sort.Search(stretches, func(k int) bool { return start(k+1) > first }); start(k) < first+n; k++ {
		length := before(k+1, anomalous) - before(k, anomalous)
		from := start(k) + newRandom(forBursts, s.model.Seed, sample, k).IntN(start(k+1)-start(k)-length+1)
		for i := max(from, first); i < min(from+length, first+n); i++ {
			labels[i-first] = true
		}
	}
	return labels
}

// disturb breaks the correlation of the anomalous rows with independent noise.
func (s *Sampler) disturb(block Block, random *rand.Rand) {
	for i, anomalous := range block.Anomalous {
		if !anomalous {
			continue
		}
		row := block.X.RawRowView(i)
		for j := range row {
			row[j] += disturbance * s.spread[j] * random.NormFloat64()
		}
	}
}

// driftTerms returns what the drift is made of at a row: a level, and two waves
// whose periods are much longer than detrend's window.
func driftTerms(row int) [5]float64 {
	const level, amplitude = 10, 2
	sin1, cos1 := math.Sincos(2 * math.Pi * float64(row) / 3100)
	sin2, cos2 := math.Sincos(2 * math.Pi * float64(row) / 7300)
	return [...]float64{level, amplitude * sin1, amplitude * cos1, amplitude * sin2, amplitude * cos2}
}

// driftWeights returns each feature's weights on driftTerms. Like Σ they belong
// to the sensors, and are the same for every seed.
func driftWeights(spread []float64) *mat.Dense {
	random := newRandom(forDrift, 0, Sample{}, 0)
	weights := mat.NewDense(len(spread), len(driftTerms(0)), nil)
	weights.Apply(func(j, _ int, _ float64) float64 { return spread[j] * random.NormFloat64() }, weights)
	return weights
}

func (s *Sampler) addDrift(rows *mat.Dense, first int) {
	for i := range rows.RawMatrix().Rows {
		terms := driftTerms(first + i)
		row := rows.RawRowView(i)
		for j := range row {
			row[j] += dot(s.drift.RawRowView(j), terms[:])
		}
	}
}
