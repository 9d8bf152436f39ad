package model

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// matchByName selects the model's features from the input. With keepAll the input
// keeps all its features, in their order, and the result says where the model's are.
func matchByName(in *matio.Reader, wanted []string, keepAll bool) (places []int, err error) {
	own := in.Schema().Features()
	if err := in.Select(wanted); err != nil {
		return nil, fmt.Errorf("%w; the model needs every feature that it was fitted on, so add or rename the column, or fit again", err)
	}
	if !keepAll || slices.Equal(own, wanted) {
		return nil, nil
	}
	placeOf := make(map[string]int, len(own))
	for j, name := range own {
		placeOf[name] = j
	}
	for _, name := range in.Schema().Features() {
		if _, found := placeOf[name]; !found { // The column was carried until now.
			placeOf[name], own = len(own), append(own, name)
		}
		places = append(places, placeOf[name])
	}
	return places, in.Select(own)
}

func matchByPosition(schema matio.Schema, models []*Model) error {
	wanted, own := models[0].Features, schema.Features()
	if len(own) != len(wanted) {
		if models[0].Complex {
			wanted, own = wanted[:len(wanted)/2], own[:len(own)/2]
		}
		return fmt.Errorf("the model has %s and the input %d, and without names they are matched by position; choose the columns with --fields, or add --transpose if the features are rows (tail -f needs -n +1 to send a header)", words.Count(len(wanted), "feature"), len(own))
	}
	if !schema.NoHeader {
		for _, model := range models {
			model.Features = own
		}
	}
	return nil
}

// MissingGroupError says that the input lacks one of a model's group columns.
func MissingGroupError(columns []string) error {
	var names []string
	for _, name := range columns {
		names = append(names, strings.TrimPrefix(name, "_")) // Carrying a column of numbers added the _.
	}
	return fmt.Errorf("the model has a fit for each %s, and the input lacks such a column; "+
		"add or rename it, or fit again without --by", strings.Join(names, " and "))
}
