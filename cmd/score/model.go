package main

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/internal/archive"
	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/internal/detect"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/internal/words"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// scoreWithModel answers each batch as it arrives.
func scoreWithModel(c *command.Context, name string, out *output) error {
	models, plain, err := loadModels(c, name)
	if err != nil {
		return err
	}
	if plain != nil && out.alpha > 0 {
		return fmt.Errorf("%s is a plain matrix, and --alpha needs the training scores of a saved model; make one with tyler --save", name)
	}
	for _, model := range models {
		if err := out.checkAlpha(model); err != nil {
			return err
		}
	}
	in, err := c.Open()
	if err != nil {
		return err
	}
	defer in.Close()
	chooser, err := newChooser(models, in.Schema())
	if err != nil {
		return err
	}
	if in.Schema().NoHeader || plain != nil && plain.ByPosition(in.Schema()) {
		err = matchByPosition(in.Schema(), models)
	} else {
		out.columns, err = matchByName(in, models[0].Features, out.features)
	}
	if err != nil {
		return err
	}
	chooser.locate(in.Schema())
	if err := out.start(c, in.Schema(), nil); err != nil {
		return err
	}
	defer out.summarize()
	var start opening
	defer start.judge(c)
	return in.EachBatch(func(batch *matio.Batch) error {
		if plain != nil && out.rows == 0 {
			fit.Units{Scaled: true, Remedy: "a plain matrix has no centre, so detrend first, or use a model from tyler --standardize --save"}.Note(c, plain.Names, out.modelled(batch))
		}
		return chooser.eachRun(batch, func(model *detect.Model, run *matio.Batch) error {
			result, err := out.score(model, run, nil, func(scores []float64) { start.watch(c, model, scores) })
			if err != nil {
				return err
			}
			return out.write(result)
		})
	})
}

// An opening counts how many of the first rows are unlike a model's training rows.
type opening struct{ rows, unusual int }

const fewestOpeningRows, mostOpeningRows = 20, 100

func (o *opening) watch(c *command.Context, model *detect.Model, scores []float64) {
	for i := 0; model.Reference != nil && i < len(scores) && o.rows < mostOpeningRows; i++ {
		if model.Reference.PValue(scores[i]) <= 0.05 {
			o.unusual++
		}
		if o.rows++; o.rows == mostOpeningRows {
			o.judge(c)
		}
	}
}

func (o *opening) judge(c *command.Context) {
	if o.rows >= fewestOpeningRows && 10*o.unusual >= 8*o.rows {
		c.Notef("%d of the first %d rows score above 95%% of the training rows; unless that is a fault, give them the same steps as those had, such as detrend", o.unusual, o.rows)
	}
}

// loadModels reads a saved file, or a plain matrix as one model.
func loadModels(c *command.Context, name string) (models []*detect.Model, plain *command.Matrix, err error) {
	file, err := c.OpenFile(name)
	if err != nil {
		return nil, nil, err
	}
	buffered := bufio.NewReader(file)
	head, _ := buffered.Peek(archive.HeadSize) // a fault comes up again below
	var r io.Reader = buffered
	if _, err := file.Seek(-int64(buffered.Buffered()), io.SeekCurrent); err == nil {
		r = file // which spares a copy of it
	}
	if archive.Recognize(head) {
		defer func() { _ = file.Close() }()
		if models, err = detect.LoadModels(r); err != nil {
			err = fmt.Errorf("%s: %w", name, err)
		}
		return models, nil, err
	}
	if plain, err = c.ReadMatrixFrom(name, file, r); err != nil {
		return nil, nil, err
	}
	return []*detect.Model{{Covariance: shrink.NewCovariance(plain), Features: plain.Names}}, plain, nil
}

// matchByName makes the model's features those of the input. With keepAll the
// input keeps its own, in their order, and it returns the places of the model's.
func matchByName(in *command.Input, wanted []string, keepAll bool) (places []int, err error) {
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
		if _, found := placeOf[name]; !found { // it was carried
			placeOf[name], own = len(own), append(own, name)
		}
		places = append(places, placeOf[name])
	}
	return places, in.Select(own)
}

func matchByPosition(schema matio.Schema, models []*detect.Model) error {
	wanted := models[0].Features
	if len(schema.Features()) != len(wanted) {
		return fmt.Errorf("the model has %s and the input %d, and without names they are matched by position; choose the columns with --fields (tail -f needs -n +1 to send a header)", words.Count(len(wanted), "feature"), len(schema.Features()))
	}
	for _, model := range models {
		if !schema.NoHeader {
			model.Features = schema.Features()
		}
	}
	return nil
}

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
