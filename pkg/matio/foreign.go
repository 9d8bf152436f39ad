package matio

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A foreignFormat is one that is not read, but named.
type foreignFormat struct{ sign, name, remedy string }

func (f foreignFormat) refusal() error {
	return fmt.Errorf("this is %s, which cannot be read; %s", f.name, f.remedy)
}

func viaPandas(reader string) string {
	return "convert it in Python: pandas." + reader + `.to_csv("data.csv", index=False)`
}

// binaryFormats are known by their first bytes, at most headSize of them.
var binaryFormats = []foreignFormat{
	{"PAR1\x15", "a Parquet file", viaPandas("read_parquet(FILE)")},
	{"PAR1\x00", "a Parquet file", viaPandas("read_parquet(FILE)")},
	{"FEA1\x00", "a Feather version 1 file", viaPandas("read_feather(FILE)")},
	{"ORC\x00", "an ORC file", viaPandas("read_orc(FILE)")},
	{"ORC\x0a\x06", "an ORC file", viaPandas("read_orc(FILE)")},
	{"Obj\x01", "an Avro file", "convert it in Python: polars.read_avro(FILE).write_csv(\"data.csv\")"},
	{"PK\x03\x04", "a zip archive, such as an Excel xlsx, ods or NumPy npz file", "save the sheet as CSV, or unzip the table"},
	{"PK\x05\x06", "an empty zip archive", "make the file again"},
	{"\xd0\xcf\x11\xe0", "an Excel xls file", "save the sheet as CSV"},
	{"\x93NUMPY", "a NumPy NPY file", `convert it in Python: numpy.savetxt("data.csv", numpy.load(FILE), delimiter=",")`},
	{"MATLAB 5", "a MATLAB MAT file", `convert it in MATLAB: writematrix(X, "data.csv")`},
	{"MATLAB 7", "a MATLAB MAT file", `convert it in MATLAB: writematrix(X, "data.csv")`},
	{"\x89HDF", "an HDF5 or NetCDF-4 file", viaPandas("read_hdf(FILE)")},
	{"CDF\x01", "a NetCDF file", `convert it in Python: xarray.open_dataset(FILE).to_dataframe().to_csv("data.csv")`},
	{"CDF\x02", "a NetCDF file", `convert it in Python: xarray.open_dataset(FILE).to_dataframe().to_csv("data.csv")`},
	{"SQLite f", "an SQLite database", `convert it with sqlite3 -csv -header FILE "select * from TABLE"`},
	{"X\n\x00\x00", "an R RDS file", `convert it in R: write.csv(readRDS(FILE), "data.csv")`},
	{"RDX2\n", "an R RData file", "load it in R, and save the table with write.csv"},
	{"RDX3\n", "an R RData file", "load it in R, and save the table with write.csv"},
	{"\x80\x04\x95", "a Python pickle", viaPandas("read_pickle(FILE)")},
	{"\x80\x05\x95", "a Python pickle", viaPandas("read_pickle(FILE)")},
	{"<stata_d", "a Stata file", viaPandas("read_stata(FILE)")},
	{"$FL2@", "an SPSS file", viaPandas("read_spss(FILE)")},
	{"BZh91AY&", "bzip2 data", "pipe it through bzip2 -dc"},
	{"\xfd7zXZ", "xz data", "pipe it through xz -dc"},
	{"\x04\x22\x4d\x18", "LZ4 data", "pipe it through lz4 -dc"},
	{"7z\xbc\xaf", "a 7-Zip archive", "unpack the table with 7z x"},
	{"%PDF-", "a PDF document", "export the table as CSV from the program that made it"},
	{"\x89PNG", "a PNG picture", "name a CSV or Arrow file"},
}

func refuseBinary(head []byte) error {
	for _, format := range binaryFormats {
		if bytes.HasPrefix(head, []byte(format.sign)) {
			return format.refusal()
		}
	}
	return nil
}

// mayBeBinary reports whether more bytes may make head the sign of a format.
func mayBeBinary(head []byte) bool {
	return slices.ContainsFunc(binaryFormats, func(f foreignFormat) bool { return strings.HasPrefix(f.sign, string(head)) })
}

func isBinaryByte(char byte) bool { return char < '\t' }

// markupFormats are known by a pattern in their first line.
var markupFormats = []foreignFormat{
	{`^(\{\s*("|\}|$)|\[\s*([\[{"]|$|-?[\d.]+\s*,))`, "JSON", "convert it with mlr --ijson --ocsv cat, or with pandas.read_json"},
	{`^(?i)<(\?xml|!doctype|html|table)`, "XML or HTML", "save the table as CSV, or convert it with pandas.read_html or pandas.read_xml"},
}

var (
	keyValueFormat = foreignFormat{name: "Miller's key=value text", remedy: "convert it with mlr --ocsv cat"}
	tarFormat      = foreignFormat{name: "a tar archive", remedy: "unpack the table with tar -xf"}
	unknownFormat  = foreignFormat{name: "binary data of an unknown kind", remedy: "give CSV or Arrow IPC, or if it is text, name its encoding with --encoding"}
)

// refuseFirstLine names what is no delimited text.
func refuseFirstLine(line []byte) error {
	const tarMagicAt = 257
	if len(line) > tarMagicAt && bytes.HasPrefix(line[tarMagicAt:], []byte("ustar")) {
		return tarFormat.refusal()
	}
	if slices.ContainsFunc(line, isBinaryByte) {
		return unknownFormat.refusal()
	}
	if line = bytes.TrimLeft(line, " "); len(line) == 0 || line[0] != '{' && line[0] != '[' && line[0] != '<' {
		return nil
	}
	for _, format := range markupFormats {
		if regexp.MustCompile(format.sign).Match(line) {
			return format.refusal()
		}
	}
	return nil
}
