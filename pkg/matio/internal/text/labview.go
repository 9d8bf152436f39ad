package text

import (
	"bytes"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// In a LabVIEW measurement file (.lvm), the row of names and the settings of each segment start with these.
const labviewAxis, labviewSegment = "X_Value", "Channels"

// skipLabVIEWSettings returns the size of the blocks of settings at the start of a LabVIEW
// file, or 0 for other text. It fills in the separator and the decimal mark that they state.
func skipLabVIEWSettings(text []byte, opts *table.Options) (size int) {
	const endOfBlock = "***End_of_Header***"
	inBlock := bytes.HasPrefix(text, []byte("LabVIEW Measurement\t"))
	if !bytes.Contains(text, []byte(endOfBlock)) {
		if inBlock && !bytes.Contains(text, []byte(labviewAxis)) && bytes.Contains(text, []byte("Writer_Version")) {
			return len(text)
		}
		return 0
	}
	for i := 0; i < len(text); {
		end := lineEnd(text, i)
		line, next := text[i:end], skipLineEnd(text, end)
		if value, ok := bytes.CutPrefix(line, []byte("Decimal_Separator")); ok && len(value) > 1 && opts.Decimal == 0 {
			if value[1] == '.' || value[1] == ',' {
				opts.Decimal = rune(value[1])
			}
		}
		switch rest, isNames := bytes.CutPrefix(line, []byte(labviewAxis)); {
		case isNames:
			if len(rest) > 0 && opts.Delimiter == 0 && (rest[0] == '\t' || rest[0] == ',') {
				opts.Delimiter = rune(rest[0])
			}
			return i
		case bytes.HasPrefix(line, []byte(endOfBlock)):
			size, inBlock = next, false
		case len(bytes.Trim(line, " \t,")) == 0:
		case size > 0 && bytes.HasPrefix(line, []byte(labviewSegment)):
			inBlock = true
		case size > 0 && !inBlock && (startsWithDigit(line) || startsWithDigit(line[1:])):
			return size // The data have no names, or other ones.
		}
		i = next
	}
	if inBlock {
		return len(text) // The rest of the block has yet to arrive.
	}
	return size
}
