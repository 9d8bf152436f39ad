package dataset

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A labelFile hands out the rows of the file of --labels to the groups of an input.
// Where both have a group column, a group gets the rows with its value. Otherwise
// each trial and estimator gets all the rows again, and other groups take turns.
type labelFile struct {
	name   string
	in     *Input
	schema matio.Schema
	rows   *matio.Batch
	sets   map[string][]int // the rows for each key of the shared columns
	used   map[labelUse]int

	// These are places among the input's carried columns.
	shared, repeats []int
	takeTurns       bool
}

// A labelUse is one pass over a set of labels: the keys of the shared and the repeating columns.
type labelUse struct{ set, repeat string }

func (l *Labels) readFile(in *Input) error {
	file, err := l.openFile()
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
	rows, err := readCarried(file)
	if err != nil {
		return err
	}
	if !found {
		l.place, l.name = len(rows.Carried)-1, slices.Concat(schema.Features(), []string{schema.Columns[0].Name})[0]
	}
	if !found && len(schema.Features()) == 0 && l.nameIsALabel(rows.Carried[0]) {
		labels := matio.Concat(matio.Strings([]string{l.name}), rows.Carried[0])
		rows, l.name = &matio.Batch{Carried: []matio.Vector{labels}}, ""
	}
	l.file = newLabelFile(l.File, in, file.Schema(), rows)
	return nil
}

// openFile opens the file of labels. If it has no column of the name that --label gives, it may have an array of that name.
func (l *Labels) openFile() (*Input, error) {
	file, err := l.openVector(matio.Options{Label: l.Column})
	switch several := errors.Is(err, diag.SeveralTables); {
	case several && l.Column == "":
		return nil, diag.WithRemedy(diag.WithoutRemedy(err), "name the labels with --label")
	case (several || errors.Is(err, diag.LabelColumn)) && l.canReopen():
		if array, arrayErr := l.openVector(matio.Options{Table: l.Column}); arrayErr == nil || several {
			return array, arrayErr
		}
	}
	return file, err
}

// openVector takes an array of one row for a column, since SciPy and MATLAB often save a vector so.
func (l *Labels) openVector(options matio.Options) (*Input, error) {
	file, err := l.files.OpenTable(l.File, options)
	if err != nil || file.Format() != matio.MAT && file.Format() != matio.NPY ||
		options.Label != "" || !file.Schema().NoHeader || len(file.Schema().Columns) == 1 || !l.canReopen() {
		return file, err
	}
	options.Transpose = true
	if column, err := l.files.OpenTable(l.File, options); err == nil && len(column.Schema().Columns) == 1 {
		file.Close()
		return column, nil
	} else if err == nil {
		column.Close()
	}
	return file, nil
}

// canReopen is false for a pipe.
func (l *Labels) canReopen() bool {
	info, err := os.Stat(l.File)
	return err == nil && info.Mode().IsRegular() && l.File != "-"
}

// readCarried returns the carried columns of all groups of a table, followed by its
// first feature if it has one.
func readCarried(file *Input) (*matio.Batch, error) {
	var groups []*matio.Batch
	err := eachBatch(func() (*matio.Batch, error) { return file.Reader.ReadGroup(0) }, func(group *matio.Batch) error {
		if group.Features != nil {
			group.Carried = append(slices.Clone(group.Carried), firstFeature(group))
		}
		groups = append(groups, group)
		return nil
	})
	if err != nil {
		return nil, err
	}
	if len(groups) == 1 {
		return groups[0], nil // It still knows its lines, for errors.
	}
	all := &matio.Batch{Carried: make([]matio.Vector, len(groups[0].Carried))}
	for k := range all.Carried {
		var pieces []matio.Vector
		for _, group := range groups {
			pieces = append(pieces, group.Carried[k])
		}
		all.Carried[k] = matio.Concat(pieces...)
	}
	return all, nil
}

// nameIsALabel reports whether the first cell of a lone column of words, which was
// read as its name, is really the first label.
func (l *Labels) nameIsALabel(cells matio.Vector) bool {
	for i := range cells.Len() {
		if cells.Text(i) == l.name {
			return true
		}
	}
	anomalous, known, _ := l.files.Label(matio.Strings([]string{l.name}), 0, l.Positive)
	return anomalous || known && l.Positive == ""
}

func newLabelFile(name string, in *Input, schema matio.Schema, rows *matio.Batch) *labelFile {
	f := &labelFile{name: name, in: in, schema: schema, rows: rows, sets: map[string][]int{}, used: map[labelUse]int{}}
	var keys []matio.Vector
	for i, column := range in.Schema().Carried() {
		switch own := schema.FindCarried(column.Name); {
		case column.Role != matio.Group:
		case own >= 0:
			f.shared, keys = append(f.shared, i), append(keys, rows.Carried[own])
		case column.Name == "_trial" || column.Name == "_estimator":
			f.repeats = append(f.repeats, i)
		default:
			f.takeTurns = true
		}
	}
	_ = tabular.EachRun(keys, rows.Len(), func(key string, lo, hi int) error {
		for row := lo; row < hi; row++ {
			f.sets[key] = append(f.sets[key], row)
		}
		return nil
	})
	return f
}

// next returns the rows of the file for the next group.
func (f *labelFile) next(group *matio.Batch) (*matio.Batch, error) {
	use := labelUse{tabular.KeyText(tabular.Pick(group, f.shared), 0), tabular.KeyText(tabular.Pick(group, f.repeats), 0)}
	set, lo := f.sets[use.set], f.used[use]
	if f.used[use] += group.Len(); f.used[use] > len(set) || !f.takeTurns && group.Len() != len(set) {
		return nil, f.mismatch(use)
	}
	rows := f.rows.Take(set[lo:f.used[use]])
	f.checkOrder(group, rows)
	return rows, nil
}

// checkOrder gives a note if the times show that the rows are in another order than their labels.
func (f *labelFile) checkOrder(group, labels *matio.Batch) {
	if f.schema.NoHeader || len(f.schema.Columns) == 1 {
		return
	}
	place := tabular.TimeColumn(f.in.Schema(), group)
	if place < 0 {
		return
	}
	name := f.in.Schema().Carried()[place].Name
	own := f.schema.FindCarried(name)
	for row := 0; own >= 0 && row < group.Len(); row++ {
		time := group.Carried[place].Text(row)
		if time == labels.Carried[own].Text(row) {
			continue
		}
		// A time that the labels lack altogether may only be spelled differently.
		for other := row + 1; other < labels.Len(); other++ {
			if time == labels.Carried[own].Text(other) {
				f.in.files.Console.Note(diag.Notef("%s is in another order in %s, and labels are matched row by row; "+
					"sort both alike, or keep the labels in the table", name, f.name))
				break
			}
		}
		return
	}
}

func (f *labelFile) mismatch(use labelUse) error {
	return fmt.Errorf("%s has %s for %s; they are matched row by row, and a step such as detrend --causal drops rows, "+
		"so keep the labels in the table instead",
		f.name, words.Count(len(f.sets[use.set]), "label"), words.Count(f.used[use], "score"))
}

// finish checks that each set of labels that was begun was used up.
func (f *labelFile) finish() error {
	for use, used := range f.used {
		if used != len(f.sets[use.set]) {
			return f.mismatch(use)
		}
	}
	return nil
}
