package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

const sites = "site,id,flag,a,b\nnorth,1,0,1,2\nnorth,2,1,3,4.5\nsouth,3,0,5,6\n"

func useMatio() {
	for i, input := range []struct {
		text string
		opts matio.Options
	}{
		{sites, matio.Options{}},
		{sites, matio.Options{Fields: []string{"b", "4"}, Keep: []string{"id"}, By: []string{"site"}, Label: "flag"}},
		{"1,2\n3,4\n", matio.Options{}},
		{"1,2\n3,4\n", matio.Options{Header: matio.HeaderPresent}},
		{"1\t2\n3\t4\n", matio.Options{Header: matio.HeaderAbsent}},
		{"Report\n\xe4;b\n1,5;2\n", matio.Options{Skip: 1, Delimiter: ';', Decimal: ',', Encoding: "windows-1252"}},
		{"a,b\n1,2\nNA,3\n-9,4\n", matio.Options{Missing: matio.MissingDrop}},
		{"a,b\n1,2\nNA,3\n-9,4\n", matio.Options{Missing: matio.MissingFill, NAValues: []string{"-9"}}},
		{"a,b\n1,2\nNA,3\n", matio.Options{Name: "gap.csv"}},
		{"a,b\n1,2\n3,oops\n", matio.Options{}},
		{"", matio.Options{}},
		{sites, matio.Options{Fields: []string{"none"}}},
	} {
		recordTable(fmt.Sprint("read", i), strings.NewReader(input.text), input.opts)
	}
	writeEveryFormat()
	useBatches()
}

// recordTable records the schema, groups, cells and failure of a table, but no wording.
func recordTable(name string, r io.Reader, opts matio.Options) {
	reader, err := matio.NewReader(r, opts)
	if err == nil {
		schema := reader.Schema()
		record(name, int(reader.Format()), schema.NoHeader, schema.Features(), len(schema.Carried()),
			schema.FindLabel(), schema.FindCarried("id"))
		for _, column := range schema.Columns {
			record(name, column.Name, int(column.Role))
		}
		var group *matio.Batch
		for group, err = reader.ReadGroup(0); err == nil; group, err = reader.ReadGroup(0) {
			recordBatch(name, group)
		}
		record(name, "notes", len(reader.Notes()))
		check(reader.Close())
	}
	record(name, "end", errors.Is(err, io.EOF))
	recordError(name, err)
}

func recordError(name string, err error) {
	var fault *matio.Error
	if errors.As(err, &fault) {
		record(name, fault.Name, fault.Line, fault.Column, fault.Unwrap() != nil, fault.Error() != "")
	}
}

func recordBatch(name string, b *matio.Batch) {
	record(name, b.Len(), b.StartsGroup)
	recordMatrix(name, b.Features)
	for _, column := range b.Carried {
		recordVector(name, column)
	}
}

func recordVector(name string, v matio.Vector) {
	for i := range v.Len() {
		x, isNumber := v.Float(i)
		record(name, v.Text(i), x, isNumber)
	}
}

func writeEveryFormat() {
	schema := matio.Schema{Columns: []matio.Column{
		{Name: "_trial", Role: matio.Group}, {Name: "site", Role: matio.Carried}, {Name: "a"},
		{Name: "time", Role: matio.Carried}, {Name: "b", Role: matio.Feature},
	}}
	batch := &matio.Batch{
		Features: mat.NewDense(2, 2, []float64{0.1, 1e-9, math.NaN(), 3}),
		Carried: []matio.Vector{
			matio.Ints([]int64{1, 2}), matio.Strings([]string{`Bern, "CH"`, "Rome"}), matio.Floats([]float64{0.5, 2}),
		},
	}
	for i, format := range []matio.Format{matio.CSV, matio.TSV, matio.ArrowStream, matio.ArrowFile} {
		var file bytes.Buffer
		writer := matio.NewWriter(&file, format, schema)
		check(errors.Join(writer.Write(batch), writer.Flush(), writer.Write(batch.Slice(0, 1)), writer.Close()))
		check(os.WriteFile(fmt.Sprint("written", i), file.Bytes(), 0o666))
		recordTable(fmt.Sprint("reread", i), &file, matio.Options{Missing: matio.MissingFill})
	}
}

func useBatches() {
	reader := must(matio.NewReader(strings.NewReader(sites), matio.Options{Name: "sites.csv"}))
	check(reader.Select([]string{"b", "a"}))
	batch := must(reader.ReadGroup(0))
	recordBatch("batches", batch)
	recordBatch("batches", batch.Take([]int{2, 0}))
	recordBatch("batches", batch.Slice(1, 3))
	recordError("batches", batch.ErrorAt(1, "a", io.ErrNoProgress))
	names := batch.Carried[0]
	recordVector("vectors", matio.Concat(names.Slice(1, 3), names.Take([]int{0, 0})))
	check(reader.Close())

	// Where one batch ends and the next starts is no promise, so only the rows are recorded.
	reader = must(matio.NewReader(strings.NewReader(sites), matio.Options{}))
	for batch, err := reader.Read(); !errors.Is(err, io.EOF); batch, err = reader.Read() {
		recordMatrix("streamed", must(batch, err).Features)
	}
	check(reader.Close())
}
