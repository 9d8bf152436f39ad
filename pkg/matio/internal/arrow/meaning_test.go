package arrow_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

// describedTable returns a stream of the column k and a feature x. The extension type and pandas' record may be empty.
func describedTable(t *testing.T, k arrow.Array, extension, parameters, frame string) []byte {
	fields := []arrow.Field{{Name: "k", Type: k.DataType(), Nullable: true}, {Name: "x", Type: arrowF64}}
	if extension != "" {
		fields[0].Metadata = arrow.NewMetadata(
			[]string{"ARROW:extension:name", "ARROW:extension:metadata"}, []string{extension, parameters})
	}
	metadata := arrow.NewMetadata([]string{"pandas"}, []string{frame})
	columns := []arrow.Array{k, arrayOf(t, arrowF64, "[5, 6, 7]")}
	return libraryStream(t, nil, array.NewRecord(arrow.NewSchema(fields, &metadata), columns, 3))
}

func TestMeaningsSurviveStages(t *testing.T) {
	const (
		index       = `{"index_columns": ["gone", "k"]}`
		categorical = `{"columns": [{"field_name": "k", "pandas_type": "categorical"}]}`
		periods     = `{"columns": [{"field_name": "k", "numpy_type": "period[M]"}]}`
	)
	int8s := arrow.PrimitiveTypes.Int8
	whole, fractions := arrayOf(t, arrowI64, "[600, null, 0]"), arrayOf(t, arrowF64, "[0.5, null, 2]")
	encoded := func(values arrow.Array, ordered bool) arrow.Array {
		dataType := &arrow.DictionaryType{IndexType: int8s, ValueType: values.DataType(), Ordered: ordered}
		return array.NewDictionaryArray(dataType, arrayOf(t, dataType.IndexType, "[0, null, 2]"), values)
	}
	intervals := arrayOf(t, arrow.StructOf(arrow.Field{Name: "left", Type: arrowF64, Nullable: true},
		arrow.Field{Name: "right", Type: arrowF64, Nullable: true}),
		`[{"left": -1, "right": 0.5}, null, {"left": 0.5, "right": 2}]`)
	uuids := arrayOf(t, &arrow.FixedSizeBinaryType{ByteWidth: 16}, `["AAECAwQFBgcICQoLDA0ODw==", null, null]`)
	for name, c := range map[string]struct {
		k                            arrow.Array
		extension, parameters, frame string
		text                         string // of the cells, with | between
		feature                      bool
	}{
		"index":             {k: whole, frame: index, text: "600||0"},
		"float index":       {k: fractions, frame: index, text: "0.5||2"},
		"range index":       {k: whole, frame: `{"index_columns": [{"kind": "range", "name": "k"}]}`, feature: true},
		"malformed record":  {k: whole, frame: `{"index_columns": [k`, feature: true},
		"categorical":       {k: encoded(whole, false), frame: categorical, text: "600||0"},
		"stale categorical": {k: whole, frame: categorical, feature: true},
		"ordered":           {k: encoded(whole, true), text: "600||0"},
		"merely encoded":    {k: encoded(whole, false), feature: true},
		"period": {
			k: whole, extension: "pandas.period", parameters: `{"freq": "M"}`, text: "2020-01||1970-01",
		},
		"period by record":  {k: whole, frame: periods, text: "2020-01||1970-01"},
		"stale period":      {k: fractions, frame: periods, feature: true},
		"unknown frequency": {k: whole, extension: "pandas.period", parameters: "?", text: "600||0"},
		"encoded period": {
			k: encoded(whole, false), extension: "pandas.period", parameters: `{"freq": "Q-DEC"}`,
			text: "2120Q1||1970Q1",
		},
		"interval": {
			k: intervals, extension: "pandas.interval", parameters: `{"closed": "left"}`,
			text: `"[-1.0, 0.5)"||"[0.5, 2.0)"`,
		},
		"encoded interval": {
			k: encoded(intervals, true), extension: "pandas.interval", parameters: `{"closed": "right"}`,
			text: `"(-1.0, 0.5]"||"(0.5, 2.0]"`,
		},
		"bool8":            {k: arrayOf(t, int8s, "[-3, null, 0]"), extension: "arrow.bool8", text: "true||false"},
		"uuid":             {k: uuids, extension: "arrow.uuid", text: "00010203-0405-0607-0809-0a0b0c0d0e0f||"},
		"unknown code":     {k: whole, extension: "example.code", text: "600||0"},
		"unknown quantity": {k: fractions, extension: "example.metres", feature: true},
		"R's months":       {k: fractions, extension: "arrow.r.vctrs", parameters: "7\nyearmon\n", text: "0.5||2"},
		"R's units":        {k: whole, extension: "arrow.r.vctrs", parameters: "5\nunits\n", feature: true},
	} {
		t.Run(name, func(t *testing.T) {
			data := describedTable(t, c.k, c.extension, c.parameters, c.frame)
			for _, format := range []matio.Format{matio.ArrowFile, matio.ArrowStream, matio.ArrowFile} {
				r, err := matio.NewReader(pipe(data), matio.Options{})
				must(t, err)
				must(t, r.Close())
				if slices.Contains(r.Schema().Features(), "k") != c.feature {
					t.Fatalf("the features are %v", r.Schema().Features())
				}
				if c.feature {
					return
				}
				cells := strings.Split(c.text, "|")
				wantCSV(t, data, matio.Options{}, "k,x\n"+cells[0]+",5\n"+cells[1]+",6\n"+cells[2]+",7\n")
				data = convert(t, data, matio.Options{}, format)
				written := libraryRecords(t, data)[0]
				extension, _ := written.Schema().Field(0).Metadata.GetValue("ARROW:extension:name")
				if !array.Equal(written.Column(0), c.k) || c.extension != "" && extension != c.extension {
					t.Fatalf("wrote %v as %v", written.Column(0), written.Schema())
				}
			}
		})
	}
}

func TestFlagsOnCarriedNumbers(t *testing.T) {
	k := arrayOf(t, arrow.PrimitiveTypes.Int8, "[2, 1, 0]")
	index := describedTable(t, k, "", "", `{"index_columns": ["k"]}`)
	wantCSV(t, index, matio.Options{By: []string{"k"}}, "_k,x\n2,5\n1,6\n0,7\n")
	wantCSV(t, index, matio.Options{By: []string{"k"}, Keep: []string{"k"}}, "_k,x\n2,5\n1,6\n0,7\n")
	wantCSV(t, index, matio.Options{Fields: []string{"x"}}, "x\n5\n6\n7\n")
	wantCSV(t, index, matio.Options{Fields: []string{"x"}, Keep: []string{"k"}}, "_k,x\n2,5\n1,6\n0,7\n")
	for fields, want := range map[string]string{"k,x": "k,x", "*": "x"} {
		data := convert(t, index, matio.Options{Fields: []string{fields}}, matio.ArrowStream)
		schema, _, err := readAll(pipe(data), matio.Options{})
		must(t, err)
		if got := strings.Join(schema.Features(), ","); got != want {
			t.Errorf("after --fields %s the features are %s, want %s", fields, got, want)
		}
	}
	wantCSV(t, describedTable(t, k, "arrow.bool8", "", ""), matio.Options{Fields: []string{"k"}}, "k\n1\n1\n0\n")
}
