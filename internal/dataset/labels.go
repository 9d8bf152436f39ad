package dataset

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/tylerkit/tylerkit/internal/base/diag"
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

// A Labeler is Files.Label for the labels of one run. It remembers which it took as
// normal, since a misspelt label of an anomaly would be among them. It is safe for
// concurrent use.
type Labeler struct {
	files    *Files
	positive string

	mutex  sync.Mutex
	normal []string
}

// NewLabeler returns a Labeler for the value of --positive.
func (f *Files) NewLabeler(positive string) *Labeler { return &Labeler{files: f, positive: positive} }

// mostNormalLabels bounds what a Labeler remembers of a column of free text.
const mostNormalLabels = 16

// Label reports whether a row is labelled as an anomaly, and whether it has a label.
func (l *Labeler) Label(column matio.Vector, row int) (anomalous, known bool, err error) {
	if anomalous, known, err = l.files.Label(column, row, l.positive); anomalous || !known || l.positive == "" {
		return anomalous, known, err
	}
	text := strings.TrimSpace(column.Text(row))
	if number, isNumber := column.Float(row); isNumber {
		text = strconv.FormatFloat(number, 'g', -1, 64)
	}
	l.mutex.Lock()
	defer l.mutex.Unlock()
	isSame := func(other string) bool { return strings.EqualFold(other, text) }
	if len(l.normal) < mostNormalLabels && !slices.ContainsFunc(l.normal, isSame) {
		l.normal = append(l.normal, text)
	}
	return false, true, nil
}

// Finish gives a note if several labels were taken as normal.
func (l *Labeler) Finish() {
	if len(l.normal) < 2 {
		return
	}
	var quoted []string
	for _, text := range slices.Sorted(slices.Values(l.normal)) {
		quoted = append(quoted, fmt.Sprintf("%.40q", text))
	}
	if len(quoted) == mostNormalLabels {
		quoted = append(quoted, "perhaps others")
	}
	l.files.Console.Note(diag.Notef("%s count as normal; if one marks an anomaly, add it to --positive, after a comma",
		strings.Join(quoted, ", ")))
}
