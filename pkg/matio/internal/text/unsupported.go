package text

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"
)

// markupFormats are recognised by a pattern in their first line.
var markupFormats = []struct{ pattern, name, remedy string }{
	{
		`^(\{\s*("|\}|$)|\[\s*([\[{"]|$|-?[\d.]+\s*,))`,
		"JSON of another shape than an object for each row", `write it as pandas does with to_json(orient="records")`,
	},
	{
		`^(?i)<(\?xml|!doctype|html|table)`,
		"XML or HTML", "save the table as CSV, or convert it with pandas.read_html or pandas.read_xml",
	},
}

// refuseFirstLine returns an error if the first line shows that the input is not delimited text.
func refuseFirstLine(line []byte) error {
	const tarMagicAt = 257
	if len(line) > tarMagicAt && bytes.HasPrefix(line[tarMagicAt:], []byte("ustar")) {
		return input.Unsupported("a tar archive", "unpack the table with tar -xf")
	}
	if slices.ContainsFunc(line, input.IsBinaryByte) {
		return input.Unsupported("binary data of an unknown kind",
			"convert it to CSV or Parquet, or if it is text, name its encoding with --encoding")
	}
	if line = bytes.TrimLeft(line, " "); len(line) == 0 || line[0] != '{' && line[0] != '[' && line[0] != '<' {
		return nil
	}
	for _, format := range markupFormats {
		if regexp.MustCompile(format.pattern).Match(line) {
			return input.Unsupported(format.name, format.remedy)
		}
	}
	return nil
}
