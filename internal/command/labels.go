package command

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

// missingLabels are fewer than a feature's spellings, since "none" may name a class.
var missingLabels = []string{"", "na", "n/a", "#n/a", "nan", "null"}

// PositiveFlag returns the flag that names the label of an anomaly.
func PositiveFlag(positive *string) Flag {
	return String(positive, "positive VALUE", "the label of an anomaly, or a list of them; all others are normal")
}

// Label reads a cell of a column of labels. Only 0/1, true/false and yes/no are
// understood without positive: other codings do not say which class is which.
func (c *Context) Label(column matio.Vector, row int, positive string) (anomalous, known bool, err error) {
	number, isNumber := column.Float(row)
	if isNumber && positive == "" && c.Options.NAValues == nil && (number == 0 || number == 1) {
		return number == 1, true, nil
	}
	text := strings.TrimSpace(column.Text(row))
	word := strings.ToLower(text)
	switch {
	case text == positive && text != "":
		return true, true, nil
	case slices.Contains(missingLabels, word) || slices.Contains(c.Options.NAValues, text):
		return false, false, nil
	case positive != "":
		for value := range strings.SplitSeq(positive, ",") {
			if wanted, err := strconv.ParseFloat(value, 64); strings.EqualFold(value, text) || err == nil && isNumber && number == wanted {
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
