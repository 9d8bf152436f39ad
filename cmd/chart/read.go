package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/archive"
	"github.com/tylerkit/tylerkit/internal/chart"
	"github.com/tylerkit/tylerkit/internal/command"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// read returns a table for each file.
func (d *drawing) read(c *command.Context) ([]*chart.Table, error) {
	names := d.names
	if names == nil {
		names = legendNames(c.Files)
	}
	room := command.AvailableMemory() / 5 // a figure holds several copies of what it draws
	tables := make([]*chart.Table, len(c.Files))
	for i, file := range c.Files {
		var err error
		if tables[i], err = readTable(c, file, names[i], d.options.Kind.OfResults(), &room); err != nil {
			return nil, err
		}
	}
	return tables, nil
}

func readTable(c *command.Context, path, name string, summaries bool, room *int64) (*chart.Table, error) {
	file, err := c.OpenFile(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	options := c.Options
	if path != "-" {
		options.Name = path
	}

	// A summary is small, so its columns can be looked at before it is read.
	const largestSummary = 4 << 20
	metered := c.Metered(file)
	head, err := io.ReadAll(io.LimitReader(metered, largestSummary))
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", name, err)
	}
	if err := command.RefuseStored(path, head[:min(len(head), archive.HeadSize)]); err != nil {
		return nil, err
	}
	if len(head) < largestSummary && options.Fields == nil && summaries {
		options.Keep = slices.Concat(options.Keep, mayBeEmpty(head, options))
	}
	reader, err := matio.NewReader(io.MultiReader(bytes.NewReader(head), metered), options)
	if err != nil {
		return nil, err
	}
	defer func() { _ = reader.Close() }()
	table := chart.NewTable(name, reader.Schema())
	return table, fill(c, table, reader, room)
}

// mayBeEmpty returns the columns that mse and tails leave empty where there is
// nothing to measure. Once carried, their empty cells are no error.
func mayBeEmpty(table []byte, options matio.Options) []string {
	reader, err := matio.NewReader(bytes.NewReader(table), options)
	if err != nil {
		return nil // the second reading reports it
	}
	defer func() { _ = reader.Close() }()
	switch features := reader.Schema().Features(); {
	case slices.Contains(features, "mse") && slices.Contains(features, "se"):
		return []string{"se"}
	case slices.Contains(features, "lilliefors") && slices.Contains(features, "df"):
		return features
	}
	return nil
}

// fill reads all rows into the table, and takes their bytes off room.
func fill(c *command.Context, table *chart.Table, reader *matio.Reader, room *int64) error {
	for rows := 0; ; {
		batch, err := reader.Read()
		for _, note := range reader.Notes() {
			// Counters and columns of 0 and 1 spoil a fit, but not a chart.
			if !strings.Contains(note, "--keep") {
				c.Note(note)
			}
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if *room -= 8 * int64(batch.Len()) * int64(len(reader.Schema().Columns)); *room < 0 {
			return fmt.Errorf("a chart needs all rows in memory, and only about %d fit; choose columns with --fields, or draw fewer rows", rows)
		}
		table.Append(batch)
		rows += batch.Len()
	}
}

// legendNames returns the shortest spelling that tells the files apart.
func legendNames(files []string) []string {
	stem := func(file string) string {
		name := strings.TrimSuffix(strings.TrimSuffix(filepath.Base(file), ".gz"), ".zst")
		return strings.TrimSuffix(name, filepath.Ext(name))
	}
	names := make([]string, len(files))
	for _, shorten := range []func(string) string{stem, filepath.Base, filepath.Clean} {
		for i, file := range files {
			if names[i] = shorten(file); file == "-" {
				names[i] = "the input"
			}
		}
		if distinct := slices.Compact(slices.Sorted(slices.Values(names))); len(distinct) == len(names) && distinct[0] != "" {
			return names
		}
	}
	for i := range names {
		names[i] = fmt.Sprintf("%s (%d)", names[i], i+1)
	}
	return names
}

// labels says which rows are anomalous. A missing label is not shaded.
func (d *drawing) labels(c *command.Context, cells matio.Vector) (anomalous []bool, err error) {
	anomalous = make([]bool, cells.Len())
	for i := range anomalous {
		if anomalous[i], _, err = c.Label(cells, i, d.positive); err != nil {
			return nil, err
		}
	}
	return anomalous, nil
}
