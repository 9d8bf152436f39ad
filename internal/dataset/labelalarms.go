package dataset

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// An AlarmColumn says where an input's alarms are.
type AlarmColumn struct {
	carried int // their place among the carried columns, or -1 if they are the first feature
	score   int // the place of the scores among the features, or -1
}

// SelectAlarms finds the column named alarm, and drops the other features so that
// they are not parsed. Numbers are a feature, and words such as True are carried.
// The scores stay, since a row without one was never judged, whatever its alarm says.
func (in *Input) SelectAlarms() (column AlarmColumn, found bool) {
	var features []string
	if in.Schema().FindCarried("alarm") < 0 {
		features = append(features, "alarm")
	}
	if slices.Contains(tabular.FeatureNames(in.Schema()), "score") {
		features = append(features, "score")
	}
	err := in.Select(features)
	return AlarmColumn{in.Schema().FindCarried("alarm"), slices.Index(features, "score")}, err == nil
}

func (c AlarmColumn) cells(group *matio.Batch) matio.Vector {
	if c.carried >= 0 {
		return group.Carried[c.carried]
	}
	return firstFeature(group)
}

func firstFeature(group *matio.Batch) matio.Vector {
	return matio.Floats(mat.Col(nil, 0, group.Features))
}

// WithAlarms returns whether each of a group's rows raised an alarm, and whether it
// is labelled as an anomaly. With a file of labels, groups must come whole and in order.
func (l *Labels) WithAlarms(group *matio.Batch, column AlarmColumn) (raised, anomalous []bool, err error) {
	cells := column.cells(group)
	err = l.each(group, column.score, func(row int, positive bool) error {
		alarm, known, err := l.files.Label(cells, row, "")
		switch {
		case err != nil:
			err = fmt.Errorf("%q is not 0/1, true/false or yes/no; score --alpha prints alarms", cells.Text(row))
		case known:
			raised, anomalous = append(raised, alarm), append(anomalous, positive)
			return nil
		case l.dropsRows():
			l.droppedAlarms++
			return nil
		default:
			err = errors.New("the alarm is missing; use --na drop to leave such rows out")
		}
		return group.ErrorAt(row, "alarm", err)
	})
	return raised, anomalous, err
}
