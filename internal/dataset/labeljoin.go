package dataset

import (
	"errors"
	"math"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/words"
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
	labeler                *Labeler
	dropped, droppedAlarms int // rows with a missing label, and with a missing alarm
	droppedScores          int
	place                  int    // among the carried columns of the batch that has the labels, or -1
	name                   string // of that column
	file                   *labelFile
}

// Open finds the labels of the rows of in.
func (l *Labels) Open(in *Input) error {
	l.files, l.labeler = in.files, in.files.NewLabeler(l.Positive)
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
	return l.readFile(in)
}

func (l *Labels) find(schema matio.Schema) bool {
	if l.place = schema.FindLabel(); l.place >= 0 {
		l.name = schema.Carried()[l.place].Name
	}
	return l.place >= 0
}

// Split returns a group's scores of anomalies, and of normal rows. The scores are
// its first feature. Groups must come in the order of the input.
func (l *Labels) Split(group *matio.Batch) (positives, negatives []float64, err error) {
	err = l.each(group, 0, func(row int, anomalous bool) error {
		if score := group.Features.At(row, 0); anomalous {
			positives = append(positives, score)
		} else {
			negatives = append(negatives, score)
		}
		return nil
	})
	return positives, negatives, err
}

// each calls do with each row of a group and its label, but for those that --na drop or
// partial leaves out. score is the place of the scores among the features, or -1.
func (l *Labels) each(group *matio.Batch, score int, do func(row int, anomalous bool) error) error {
	source := group
	if l.file != nil {
		var err error
		if source, err = l.file.next(group); err != nil {
			return err
		}
	}
	for i := range group.Len() {
		anomalous, known, err := l.at(source, i)
		switch {
		case err != nil:
			return source.ErrorAt(i, l.name, err)
		case score >= 0 && math.IsNaN(group.Features.At(i, score)):
			l.droppedScores++
		case !known && l.dropsRows():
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

// dropsRows reports whether a row that cannot be judged is left out, and is no error.
func (l *Labels) dropsRows() bool {
	return l.files.Options.Missing == matio.MissingDrop || l.files.Options.Missing == matio.MissingKeep
}

func (l *Labels) at(source *matio.Batch, row int) (anomalous, known bool, err error) {
	if l.place < 0 {
		return false, true, nil
	}
	return l.labeler.Label(source.Carried[l.place], row)
}

// Finish checks that every label in the file was used, and gives the notes.
func (l *Labels) Finish() error {
	if l.file != nil {
		if err := l.file.finish(); err != nil {
			return err
		}
	}
	l.labeler.Finish()
	if l.dropped > 0 {
		l.files.Console.Note(diag.Notef("dropped %s with a missing label", words.Count(l.dropped, "row")))
	}
	if l.droppedScores > 0 {
		l.files.Console.Note(diag.Notef("dropped %s with a missing score", words.Count(l.droppedScores, "row")))
	}
	if l.droppedAlarms > 0 {
		l.files.Console.Note(diag.Notef("dropped %s with a missing alarm", words.Count(l.droppedAlarms, "row")))
	}
	return nil
}
