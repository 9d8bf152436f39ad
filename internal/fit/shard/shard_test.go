package shard

import (
	"bytes"
	"cmp"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/internal/testkit"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

var spec = fit.Spec{Estimator: fit.EstimatorNamed("tyler")}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// sumOf sums one of two shards of x, and takes the sum through its file.
func sumOf(state *State, x *mat.Dense, index int) *Sum {
	schema := matio.Schema{Columns: tabular.Columns(matio.Feature, "a", "b", "c")}
	summer := must(NewSummer(state, Place{index, 2}, schema, shrink.Options{}))
	var file bytes.Buffer
	must(0, cmp.Or(summer.Add(x.Slice(100*index-100, 100*index, 0, 3).(*mat.Dense)), summer.Write(&file)))
	return must(ReadSum(&file))
}

func merge(state *State, sums ...*Sum) (*fit.Fit, *State, error) {
	round := must(NewRound(state, sums[0], spec, spec.Options()))
	for _, sum := range sums {
		if err := round.Add("sum "+sum.place.String(), sum); err != nil {
			return nil, nil, err
		}
	}
	result, next, err := round.End()
	if err != nil || result != nil {
		return result, nil, err
	}
	var file bytes.Buffer
	must(0, next.Write(&file))
	return nil, must(ReadState(&file)), nil
}

func TestShardsGiveTheFitOfAllRows(t *testing.T) {
	x := testkit.HeavyTailed(rand.New(rand.NewPCG(1, 2)), 200, 3, 3)
	var result *fit.Fit
	var state *State
	for result == nil {
		var err error
		if result, state, err = merge(state, sumOf(state, x, 2), sumOf(state, x, 1)); err != nil {
			t.Fatal(err)
		}
	}
	if whole := must(shrink.Tyler(x, shrink.Options{})); !mat.EqualApprox(result.Matrix(), whole.Matrix(), 1e-7) {
		t.Errorf("the shards give\n%v", mat.Formatted(result.Matrix()))
	}
	if scores := must(result.TrainingScores(nil)); scores.Rows() != 200 {
		t.Errorf("there are scores of %g rows", scores.Rows())
	}
}

func TestWrongSumsAreNeverMerged(t *testing.T) {
	x := testkit.HeavyTailed(rand.New(rand.NewPCG(1, 2)), 200, 3, 3)
	old := sumOf(nil, x, 1)
	_, state, _ := merge(nil, old, sumOf(nil, x, 2))
	first, second := sumOf(state, x, 1), sumOf(state, x, 2)
	for want, sums := range map[string][]*Sum{"missing for 2": {first}, "doubled": {first, first}, "stale": {second, old}} {
		if _, _, err := merge(state, sums...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}
