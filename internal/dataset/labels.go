package dataset

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

// missingLabels spell a missing label. A feature has more such spellings, but "none" may name a class.
var missingLabels = []string{"", "na", "n/a", "#n/a", "nan", "null"}

// Label reports whether a row is labelled as an anomaly, and whether it has a label.
// Only 0/1, true/false and yes/no are understood without positive, the list of the
// labels of anomalies: other codings do not say which class is which.
func (f *Files) Label(column matio.Vector, row int, positive string) (anomalous, known bool, err error) {
	number, isNumber := column.Float(row)
	if isNumber && positive == "" && f.Options.NAValues == nil && (number == 0 || number == 1) {
		return number == 1, true, nil
	}
	text := strings.TrimSpace(column.Text(row))
	word := strings.ToLower(text)
	switch {
	case text == positive && text != "":
		return true, true, nil
	case slices.Contains(missingLabels, word) || slices.Contains(f.Options.NAValues, text):
		return false, false, nil
	case positive != "":
		for value := range strings.SplitSeq(positive, ",") {
			wanted, err := strconv.ParseFloat(value, 64)
			if strings.EqualFold(value, text) || err == nil && isNumber && number == wanted {
				return true, true, nil
			}
		}
		return false, true, nil
	case isNumber && number == 1 || word == "true" || word == "yes":
		return true, true, nil
	case isNumber && number == 0 || word == "false" || word == "no":
		return false, true, nil
	}
	return false, false, fmt.Errorf("the label %q is not 0/1, true/false or yes/no; say which value marks an anomaly with --positive", text)
}
