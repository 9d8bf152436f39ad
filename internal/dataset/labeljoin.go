package dataset

import (
	"errors"
	"fmt"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// Labels finds the label of each row of an input: in a column of its own, or in
// the same row of another file.
type Labels struct {
	// Column, File and Positive are the values of --label, --labels and --positive.
	Column, File, Positive string
	// Optional lets an input have no labels, and then all its rows are normal.
	Optional bool

	files                  *Files
	dropped, droppedAlarms int    // rows with a missing label, and with a missing alarm
	place                  int    // among the carried columns of the batch that has the labels, or -1
	name                   string // of that column

	// From a file: its rows, and how many each trial and estimator has used.
	rows    *matio.Batch
	used    map[string]int
	repeats []int // the places of _trial and _estimator among the input's carried columns
	inParts bool  // there are other group columns too, so each group takes the next part of the labels
}

// Open finds the labels of the rows of in.
func (l *Labels) Open(in *Input) error {
	l.files = in.files
	if l.File == "" {
		switch {
		case l.find(in.Schema()):
		case l.Optional && l.Positive == "":
			l.files.Console.Note(diag.Notef("the input has no label column, so every row counts as normal; " +
				"if there are labels, give --label or --labels"))
		default:
			return errors.New("the input has no label column; name one with --label, here or in the first step of the pipeline, or give --labels FILE")
		}
		return nil
	}
	l.used = map[string]int{}
	for i, column := range in.Schema().Carried() {
		if column.Name == "_trial" || column.Name == "_estimator" {
			l.repeats = append(l.repeats, i)
		}
	}
	l.inParts = len(in.GroupColumns()) > len(l.repeats)
	return l.readFile()
}

func (l *Labels) find(schema matio.Schema) bool {
	if l.place = schema.FindLabel(); l.place >= 0 {
		l.name = schema.Carried()[l.place].Name
	}
	return l.place >= 0
}

func (l *Labels) readFile() error {
	file, err := l.files.OpenTable(l.File, matio.Options{Label: l.Column})
	if err != nil {
		return err
	}
	defer file.Close()
	schema := file.Schema()
	found := l.find(schema)
	if !found && len(schema.Features()) != 1 && len(schema.Columns) != 1 {
		return fmt.Errorf("%s has no label column; name one with --label", l.File)
	}
	if found {
		if err := file.Select(nil); err != nil {
			return err
		}
	}
	if l.rows, err = file.Reader.ReadGroup(0); err != nil || found {
		return err
	}
	if l.place, l.name = 0, schema.Columns[0].Name; l.rows.Features != nil {
		l.name = schema.Features()[0]
		l.rows.Carried = []matio.Vector{matio.Floats(l.rows.Features.RawMatrix().Data[:l.rows.Len()])}
	}
	if l.rows.Features == nil && l.nameIsALabel() {
		labels := matio.Concat(matio.Strings([]string{l.name}), l.rows.Carried[0])
		l.rows, l.name = &matio.Batch{Carried: []matio.Vector{labels}}, ""
	}
	return nil
}

// nameIsALabel reports whether the first cell of a lone column of words, which was
// read as its name, is really the first label.
func (l *Labels) nameIsALabel() bool {
	for i := range l.rows.Len() {
		if l.rows.Carried[0].Text(i) == l.name {
			return true
		}
	}
	anomalous, known, _ := l.files.Label(matio.Strings([]string{l.name}), 0, l.Positive)
	return anomalous || known && l.Positive == ""
}

// Split returns a group's scores of anomalies, and of normal rows. The scores are
// its first feature. Groups must come in the order of the input.
func (l *Labels) Split(group *matio.Batch) (positives, negatives []float64, err error) {
	err = l.each(group, func(row int, anomalous bool) error {
		if score := group.Features.At(row, 0); anomalous {
			positives = append(positives, score)
		} else {
			negatives = append(negatives, score)
		}
		return nil
	})
	return positives, negatives, err
}

// each calls do with each row of a group and its label, but for those that --na drop leaves out.
func (l *Labels) each(group *matio.Batch, do func(row int, anomalous bool) error) error {
	source := group
	if l.rows != nil {
		var key []matio.Vector
		for _, i := range l.repeats {
			key = append(key, group.Carried[i])
		}
		text := tabular.KeyText(key, 0)
		lo := l.used[text]
		if l.used[text] += group.Len(); l.used[text] > l.rows.Len() || !l.inParts && group.Len() != l.rows.Len() {
			return l.mismatch(l.used[text])
		}
		source = l.rows.Slice(lo, l.used[text])
	}
	for i := range group.Len() {
		anomalous, known, err := l.at(source, i)
		switch {
		case err != nil:
			return source.ErrorAt(i, l.name, err)
		case !known && l.files.Options.Missing == matio.MissingDrop:
			l.dropped++
		case !known:
			return source.ErrorAt(i, l.name, errors.New("the label is missing; use --na drop to leave such rows out"))
		default:
			if err := do(i, anomalous); err != nil {
				return err
			}
		}
	}
	return nil
}

func (l *Labels) at(source *matio.Batch, row int) (anomalous, known bool, err error) {
	if l.place < 0 {
		return false, true, nil
	}
	return l.files.Label(source.Carried[l.place], row, l.Positive)
}

func (l *Labels) mismatch(scores int) error {
	return fmt.Errorf("%s has %s for %s; they are matched row by row, and a step such as detrend --causal drops rows, so keep the labels in the table instead",
		l.File, words.Count(l.rows.Len(), "label"), words.Count(scores, "score"))
}

// Finish checks that every label in the file was used.
func (l *Labels) Finish() error {
	for _, used := range l.used {
		if used != l.rows.Len() {
			return l.mismatch(used)
		}
	}
	if l.dropped > 0 {
		l.files.Console.Note(diag.Notef("dropped %s with a missing label", words.Count(l.dropped, "row")))
	}
	if l.droppedAlarms > 0 {
		l.files.Console.Note(diag.Notef("dropped %s with a missing alarm", words.Count(l.droppedAlarms, "row")))
	}
	return nil
}
