package shrink

import (
	"testing"
)

func TestRoundsOverStoredShards(t *testing.T) {
	const n, p = 3000, 17
	x := studentRows(1, n, p, autoregressive(0.9))
	clear(x.RawRowView(5))
	for _, opts := range []Options{{}, {Rho: CalibratedRho()}, {Rho: FixedRho(0)}, must(Standardize(x, CenterMedian, ScaleMAD, Options{}))} {
		state := must(must(NewRounds(p, opts)).MarshalBinary())
		var got *Estimate
		for got == nil {
			var rounds Rounds
			must(0, rounds.UnmarshalBinary(state))
			total := rounds.NewSum()
			for _, shard := range [][2]int{{0, 1}, {1, 700}, {700, n}} {
				sum, stored := rounds.NewSum(), rounds.NewSum()
				must(0, sum.Add(x.Slice(shard[0], shard[1], 0, p), nil))
				must(0, stored.UnmarshalBinary(must(sum.MarshalBinary())))
				must(0, total.Merge(stored))
			}
			got = must(rounds.Advance(total))
			state = must(rounds.MarshalBinary())
		}
		want := must(Tyler(x, opts))
		checkMatrix(t, "matrix", got.Matrix(), want.Matrix(), 1e-10)
		checkValues(t, "the rest", []float64{got.Rho, got.LeftOut(1), float64(got.ZeroRows)}, []float64{want.Rho, want.LeftOut(1), float64(want.ZeroRows)}, 1e-10)
		for cut := 0; cut < len(state); cut += 97 {
			if new(Rounds).UnmarshalBinary(state[:cut]) == nil {
				t.Fatalf("read a state cut at %d", cut)
			}
		}
	}
}

func TestRoundsRefuseTheWrongSum(t *testing.T) {
	rounds := must(NewRounds(2, Options{}))
	first := rounds.NewSum()
	must(0, first.Add(tableB(), nil))
	must(rounds.Advance(first))
	short := rounds.NewSum()
	must(0, short.Add(rowsOf(2, 1, 2), nil))
	for name, sum := range map[string]*Sum{"stale": first, "short": short, "foreign": must(NewRounds(2, Options{})).NewSum()} {
		if _, err := rounds.Advance(sum); err == nil {
			t.Errorf("took a %s sum", name)
		}
	}
}
