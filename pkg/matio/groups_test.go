package matio_test

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

func TestInterleavedGroupsAreFilledFromTheirOwnRows(t *testing.T) {
	options := matio.Options{By: []string{"site"}, Missing: matio.MissingFill}
	for _, options.Interleave = range []bool{true, false} {
		r, err := matio.NewReader(strings.NewReader("site,x\na,1\nb,2\na,\nb,\n"), options)
		if err != nil {
			t.Fatal(err)
		}
		var got []float64
		for err == nil {
			var group *matio.Batch
			if group, err = r.ReadGroup(0); err == nil {
				got = append(got, mat.Col(nil, 0, group.Features)...)
			}
		}
		if read := errors.Is(err, io.EOF) && slices.Equal(got, []float64{1, 2, 1, 2}); read != options.Interleave {
			t.Errorf("with Interleave %t the values are %v, and then %v", options.Interleave, got, err)
		}
	}
}
