package model

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/internal/testkit"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

func TestEveryEstimatorOfATrialGetsTheSameRows(t *testing.T) {
	x := testkit.HeavyTailed(rand.New(rand.NewPCG(1, 2)), 40, 3, 3)
	var order []string
	var mutex sync.Mutex
	fitsOfRows := map[float64]int{}
	trainer := Trainer{
		Estimators: []fit.Estimator{tyler, ledoitWolf}, Selection: Selection{Size: 10, Seed: 1}, Trials: 2,
		Fitter: &fit.Fitter{Schema: matio.Schema{Columns: make([]matio.Column, 3)}},
		Report: func(result *fit.Fit) {
			mutex.Lock()
			defer mutex.Unlock()
			fitsOfRows[mat.Sum(result.Training.Batch.Features)]++
		},
		Progress: func(int, int, string) {},
		Save:     func(*Model, *matio.Batch) error { return nil },
		Write: func(s Scored) error {
			order = append(order, fmt.Sprint(s.Carried[0].Text(0), s.Carried[1].Text(0), ":", s.Len()))
			return nil
		},
	}
	deliver, _ := trainer.Group(fit.Spec{}, fit.InMemory(&matio.Batch{Features: x}))
	if err := deliver(); err != nil || strings.Join(order, " ") != "tyler1:40 tyler2:40 lw1:40 lw2:40" {
		t.Errorf("got %v, %v", order, err)
	}
	if counts := slices.Collect(maps.Values(fitsOfRows)); !slices.Equal(counts, []int{2, 2}) {
		t.Errorf("the training sets were fitted %v times", counts)
	}
}

func TestInterleavedGroupsGetTheirOwnModelsByName(t *testing.T) {
	var models []*Model
	for site, variance := range map[string]float64{"north": 1, "south": 4} {
		covariance := shrink.NewCovariance(mat.NewSymDense(2, []float64{variance, 0, 0, 100}))
		models = append(models, &Model{Covariance: covariance, Features: []string{"a", "b"}, GroupColumns: []string{"site"}, GroupValues: []string{site}})
	}
	in, _ := matio.NewReader(strings.NewReader("b,site,a\n0,north,2\n0,south,2\n10,north,2\n0,west,2\n"), matio.Options{})
	detector, err := NewDetector(models, Scorer{}, in, false)
	if err != nil {
		t.Fatal(err)
	}
	batch, _ := in.ReadGroup(0)
	var scores []string
	err = detector.Score(batch, func(s Scored) error {
		for i := range s.Len() {
			scores = append(scores, s.Carried[1].Text(i))
		}
		return nil
	})
	if !slices.Equal(scores, []string{"4", "1", "5"}) || err == nil || !strings.Contains(err.Error(), `no fit for "west"`) {
		t.Errorf("the scores are %v, and then %v", scores, err)
	}
}
