package main

import (
	"fmt"
	"strings"

	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/internal/detect"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A chooser finds each row's model, in a file with one for each group.
type chooser struct {
	names  []string // of the group columns
	places []int    // of those, among the carried columns
	byKey  map[string]*detect.Model
}

func newChooser(models []*detect.Model, schema matio.Schema) (*chooser, error) {
	c := &chooser{names: models[0].GroupColumns, byKey: map[string]*detect.Model{}}
	for _, name := range c.names {
		if schema.FindCarried(name) < 0 {
			return nil, fmt.Errorf("the model has a fit for each %s; the input needs that column, carried with --by %[1]s or --keep %[1]s", name)
		}
	}
	for _, model := range models {
		var key []matio.Vector
		for _, value := range model.GroupValues {
			key = append(key, matio.Strings([]string{value}))
		}
		c.byKey[command.KeyText(key, 0)] = model
	}
	return c, nil
}

func (c *chooser) locate(schema matio.Schema) {
	for _, name := range c.names {
		c.places = append(c.places, schema.FindCarried(name))
	}
}

// eachRun calls do for each run of rows that share a model. Groups may interleave.
func (c *chooser) eachRun(batch *matio.Batch, do func(*detect.Model, *matio.Batch) error) error {
	if len(c.places) == 0 {
		return do(c.byKey[""], batch)
	}
	var columns []matio.Vector
	for _, place := range c.places {
		columns = append(columns, batch.Carried[place])
	}
	for lo, hi := 0, 0; lo < batch.Len(); lo = hi {
		key := command.KeyText(columns, lo)
		for hi++; hi < batch.Len() && command.KeyText(columns, hi) == key; {
			hi++
		}
		if c.byKey[key] == nil {
			return batch.ErrorAt(lo, strings.Join(c.names, ", "), fmt.Errorf("the model has no fit for %s; fit again with rows of that group, or filter them out", key))
		}
		if err := do(c.byKey[key], batch.Slice(lo, hi)); err != nil {
			return err
		}
	}
	return nil
}
