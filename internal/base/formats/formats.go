// Package formats lists the table formats, with the facts that a command needs
// to choose one for its output. The code that reads and writes each format is
// registered in pkg/matio/formats.go.
package formats

import "slices"

// A Format is a way to store a table.
type Format int

// The formats. pkg/matio exports these numbers, so a new one goes at the end.
const (
	CSV Format = iota
	TSV
	ArrowStream
	ArrowFile
	Parquet
	NPY
	MAT
	XLSX
	JSONLines
)

type description struct {
	format         Format
	name           string   // as messages spell it
	word           string   // the value of --to; if formats share a word, the last of them is its default
	extensions     []string // those that messages suggest
	rareExtensions []string // accepted too
	binary         bool
	output         Format // what is written by default when this is the input's format
}

var all = []description{
	{
		format: CSV, name: "CSV", word: "csv", output: CSV,
		extensions: []string{".csv"}, rareExtensions: []string{".txt"},
	},
	{
		format: TSV, name: "TSV", word: "tsv", output: CSV,
		extensions: []string{".tsv"}, rareExtensions: []string{".tab"},
	},
	{
		format: ArrowFile, name: "Arrow", word: "arrow", binary: true, output: ArrowStream,
		extensions: []string{".arrow", ".feather"}, rareExtensions: []string{".ipc"},
	},
	{
		format: ArrowStream, name: "Arrow", word: "arrow", binary: true, output: ArrowStream,
		extensions: []string{".arrows"},
	},
	{
		format: Parquet, name: "Parquet", word: "parquet", binary: true, output: ArrowStream,
		extensions: []string{".parquet"},
	},
	{
		format: NPY, name: "NPY", word: "npy", binary: true, output: CSV,
		extensions: []string{".npy"},
	},
	{
		format: MAT, name: "MAT", binary: true, output: CSV,
	},
	{
		format: XLSX, name: "xlsx", binary: true, output: CSV,
		extensions: []string{".xlsx"},
	},
	{
		format: JSONLines, name: "JSON Lines", word: "jsonl", output: CSV,
		extensions: []string{".jsonl"}, rareExtensions: []string{".ndjson"},
	},
}

// foreignExtensions promise a kind of file that CSV must not be passed off as.
var foreignExtensions = []string{".xls", ".npz", ".mat", ".json", ".png", ".svg", ".pdf"}

func describe(f Format) description {
	for _, d := range all {
		if d.format == f {
			return d
		}
	}
	return description{}
}

// Name returns the format's name for messages, such as "Arrow".
func Name(f Format) string { return describe(f).name }

// IsBinary reports whether a format is unfit for a terminal. Errors in such a format name a row, not a line.
func IsBinary(f Format) bool { return describe(f).binary }

// OutputFor returns the default output format for an input format.
func OutputFor(input Format) Format { return describe(input).output }

// Words returns the values of --to.
func Words() (words []string) {
	for _, d := range all {
		if d.word != "" && !slices.Contains(words, d.word) {
			words = append(words, d.word)
		}
	}
	return words
}

// ByWord returns the format that one of [Words] names. The output file's extension, which may
// be empty, decides between formats that share the word: "arrow" is a stream, but a file with ".arrow".
func ByWord(word, extension string) (format Format) {
	if f, ok := ByExtension(extension); ok && describe(f).word == word {
		return f
	}
	for _, d := range all {
		if d.word == word {
			format = d.format
		}
	}
	return format
}

// Extensions returns the usual extensions of the formats that can be written, for messages.
func Extensions() (extensions []string) {
	for _, d := range all {
		extensions = append(extensions, d.extensions...)
	}
	return extensions
}

// ByExtension returns the format that is written to files with this lower-case extension, such as ".csv".
func ByExtension(extension string) (Format, bool) {
	for _, d := range all {
		if slices.Contains(d.extensions, extension) || slices.Contains(d.rareExtensions, extension) {
			return d.format, true
		}
	}
	return CSV, false
}

// IsUnwritable reports whether an extension names a well-known kind of file that no table is written as.
func IsUnwritable(extension string) bool {
	_, writable := ByExtension(extension)
	return !writable && slices.Contains(foreignExtensions, extension)
}
