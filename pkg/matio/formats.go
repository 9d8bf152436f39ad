package matio

import (
	"io"

	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/arrow"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/jsonl"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/matfile"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/npy"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/parquet"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/text"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/xlsx"
)

// A Format is a way to store a table. It is an integer type with the values below.
type Format = formats.Format

// The formats. Text with any separator but a tab is read as CSV, an NPZ archive as NPY,
// and a JSON array as JSONLines. MAT is not written.
const (
	CSV         Format = formats.CSV
	TSV         Format = formats.TSV
	ArrowStream Format = formats.ArrowStream
	ArrowFile   Format = formats.ArrowFile
	Parquet     Format = formats.Parquet
	NPY         Format = formats.NPY
	MAT         Format = formats.MAT
	XLSX        Format = formats.XLSX
	JSONLines   Format = formats.JSONLines
)

// A codec recognises, reads and writes one kind of file.
type codec struct {
	// An input is of this kind if it starts with one of the signatures, which have at most
	// input.HeadSize bytes, and if recognize accepts it. Either test may be left out.
	signatures []string
	recognize  func(*input.Input) bool
	// hasTables is set if a file may hold several tables, of which Options.Table names one.
	hasTables bool
	open      func(*input.Input, table.Options) (table.Source, error)

	writes     []Format
	newEncoder func(io.Writer, Format, table.Schema) table.Encoder
}

// codecs is the table of formats. The first row that recognises an input opens it.
// Each format's name, extensions and word for --to are in internal/base/formats.
var codecs = []codec{
	{
		recognize: arrow.Recognize, open: arrow.Open,
		writes: []Format{ArrowStream, ArrowFile}, newEncoder: arrow.NewEncoder,
	},
	{signatures: parquet.Signatures(), open: parquet.Open, writes: []Format{Parquet}, newEncoder: parquet.NewEncoder},
	{
		signatures: []string{"PK\x03\x04"}, recognize: xlsx.Recognize, hasTables: true, open: xlsx.Open,
		writes: []Format{XLSX}, newEncoder: xlsx.NewEncoder,
	},

	{signatures: []string{npy.Signature}, open: npy.Open, writes: []Format{NPY}, newEncoder: npy.NewEncoder},
	{signatures: []string{"PK\x03\x04"}, recognize: npy.RecognizeArchive, hasTables: true, open: npy.OpenArchive},
	{signatures: []string{"MATLAB 5", "MATLAB 7"}, hasTables: true, open: matfile.Open},

	unsupported([]string{"FEA1\x00"}, "a Feather version 1 file", viaPandas("read_feather(FILE)")),
	unsupported([]string{"ORC\x00", "ORC\x0a\x06"}, "an ORC file", viaPandas("read_orc(FILE)")),
	unsupported([]string{"Obj\x01"}, "an Avro file",
		"convert it in Python: polars.read_avro(FILE).write_csv(\"data.csv\")"),
	unsupported([]string{"PK\x03\x04"}, "a zip archive other than a whole xlsx or NPZ file",
		"unzip the table, or save it as CSV"),
	unsupported([]string{"PK\x05\x06"}, "an empty zip archive", "make the file again"),
	unsupported([]string{"\xd0\xcf\x11\xe0"}, "an Excel xls file or an encrypted workbook",
		"save the sheet as xlsx or CSV, without a password"),
	unsupported([]string{"\x89HDF"}, "an HDF5 or NetCDF-4 file", viaPandas("read_hdf(FILE)")),
	unsupported([]string{"CDF\x01", "CDF\x02"}, "a NetCDF file",
		`convert it in Python: xarray.open_dataset(FILE).to_dataframe().to_csv("data.csv")`),
	unsupported([]string{"SQLite f"}, "an SQLite database",
		`convert it with sqlite3 -csv -header FILE "select * from TABLE"`),
	unsupported([]string{"X\n\x00\x00"}, "an R RDS file", `convert it in R: write.csv(readRDS(FILE), "data.csv")`),
	unsupported([]string{"RDX2\n", "RDX3\n"}, "an R RData file", "load it in R, and save the table with write.csv"),
	unsupported([]string{"\x80\x04\x95", "\x80\x05\x95"}, "a Python pickle", viaPandas("read_pickle(FILE)")),
	unsupported([]string{"<stata_d"}, "a Stata file", viaPandas("read_stata(FILE)")),
	unsupported([]string{"$FL2@"}, "an SPSS file", viaPandas("read_spss(FILE)")),
	unsupported([]string{"BZh91AY&"}, "bzip2 data", "pipe it through bzip2 -dc"),
	unsupported([]string{"\xfd7zXZ"}, "xz data", "pipe it through xz -dc"),
	unsupported([]string{"\x04\x22\x4d\x18"}, "LZ4 data", "pipe it through lz4 -dc"),
	unsupported([]string{"7z\xbc\xaf"}, "a 7-Zip archive", "unpack the table with 7z x"),
	unsupported([]string{"%PDF-"}, "a PDF document", "export the table as CSV from the program that made it"),
	unsupported([]string{"\x89PNG"}, "a PNG picture", "name a file that holds a table"),

	// Text has no signature, and takes whatever is left.
	{open: openText, writes: []Format{CSV, TSV}, newEncoder: text.NewEncoder},
	{writes: []Format{JSONLines}, newEncoder: jsonl.NewEncoder}, // openText reads it
}

// openText tells JSON from delimited text, which can only be done once both are UTF-8.
func openText(in *input.Input, opts table.Options) (table.Source, error) {
	if err := text.Decode(in, opts.Encoding); err != nil {
		return nil, err
	}
	if jsonl.Recognize(in, opts.Skip) {
		return jsonl.Open(in, opts)
	}
	return text.Open(in, opts)
}

// unsupported returns a codec that refuses its input by name.
func unsupported(signatures []string, name, remedy string) codec {
	return codec{signatures: signatures, open: func(*input.Input, table.Options) (table.Source, error) {
		return nil, input.Unsupported(name, remedy)
	}}
}

func viaPandas(reader string) string {
	return "convert it in Python: pandas." + reader + `.to_csv("data.csv", index=False)`
}
