package dataset

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/pkg/matio"
)

// An AlarmColumn is the place of the alarms among an input's carried columns, or
// -1 if they are its only feature.
type AlarmColumn int

// SelectAlarms finds the column named alarm, and drops the other features so that
// they are not parsed. Numbers are a feature, and words such as True are carried.
func (in *Input) SelectAlarms() (column AlarmColumn, found bool) {
	if in.Schema().FindCarried("alarm") < 0 {
		return -1, in.Select([]string{"alarm"}) == nil
	}
	err := in.Select(nil)
	return AlarmColumn(in.Schema().FindCarried("alarm")), err == nil
}

func (c AlarmColumn) cells(group *matio.Batch) matio.Vector {
	if c >= 0 {
		return group.Carried[c]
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
	err = l.each(group, func(row int, positive bool) error {
		alarm, known, err := l.files.Label(cells, row, "")
		switch {
		case err != nil:
			err = fmt.Errorf("%q is not 0/1, true/false or yes/no; score --alpha prints alarms", cells.Text(row))
		case known:
			raised, anomalous = append(raised, alarm), append(anomalous, positive)
			return nil
		case l.files.Options.Missing == matio.MissingDrop:
			l.droppedAlarms++
			return nil
		default:
			err = errors.New("the alarm is missing; use --na drop to leave such rows out")
		}
		return group.ErrorAt(row, "alarm", err)
	})
	return raised, anomalous, err
}
