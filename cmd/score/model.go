package main

import (
	"bufio"
	"fmt"
	"io"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/archive"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/internal/detect"
	"github.com/tylerkit/tylerkit/internal/fit"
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
	wanted, own := models[0].Features, schema.Features()
	if len(own) != len(wanted) {
		return fmt.Errorf("the model has %s and the input %d, and without names they are matched by position; choose the columns with --fields (tail -f needs -n +1 to send a header)", words.Count(len(wanted), "feature"), len(own))
	}
	if !schema.NoHeader {
		for _, model := range models {
			model.Features = own
		}
	}
	return nil
}
