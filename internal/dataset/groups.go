package dataset

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/parallel"
	"github.com/tylerkit/tylerkit/internal/base/ram"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// GroupWork computes on a group, and returns the function that delivers the result.
type GroupWork[Group any] func(Group) (deliver func() error, err error)

// EachGroup calls work with all the rows of each group, several small groups at
// a time, and then the functions that it returns, in order. Errors name the group.
func (in *Input) EachGroup(work GroupWork[*matio.Batch]) error {
	return in.eachGroup(func() (*fit.Rows, error) {
		group, err := in.readWholeGroup()
		return fit.InMemory(group), err
	}, func(rows *fit.Rows) (func() error, error) { return work(rows.Batch) })
}

// EachRows is EachGroup for work that can make passes over a group whose
// features take more than limit bytes. It asks for the limit again as rows pile up.
func (in *Input) EachRows(limit func() int64, work GroupWork[*fit.Rows]) error {
	return in.eachGroup(func() (*fit.Rows, error) { return in.readRows(limit) }, work)
}

func (in *Input) eachGroup(next func() (*fit.Rows, error), work GroupWork[*fit.Rows]) error {
	var queue parallel.Queue
	grouped := len(in.GroupColumns()) > 0
	for {
		rows, cause := next()
		if cause != nil {
			if err := queue.Wait(); err != nil || errors.Is(cause, io.EOF) {
				return err
			}
			return cause
		}
		alone := !grouped || rows.Stored() || tabular.FeatureBytes(rows.Batch) > ram.Small
		if alone {
			in.files.Console.Busy("computing")
		}
		err := queue.Go(func() (func() error, error) {
			deliver, err := work(rows)
			return func() error { return in.InGroup(rows.Batch, deliver()) }, in.InGroup(rows.Batch, err)
		})
		// A large group keeps all cores busy by itself, and is finished before more is read.
		if err == nil && alone {
			err = queue.Wait()
		}
		if err != nil {
			return err
		}
	}
}

// readWholeGroup reads the next group, or refuses one that memory cannot hold.
func (in *Input) readWholeGroup() (*matio.Batch, error) {
	group, limit, err := in.readWithin(func() int64 { return ram.Available() / 10 * 7 })
	if err == nil && tabular.FeatureBytes(group) > limit {
		return nil, fmt.Errorf("this needs all rows in memory, and they take more than the %s at hand; use fewer rows, or --by to split them", ram.Size(limit))
	}
	return group, err
}

// GroupColumns returns the columns that delimit groups.
func (in *Input) GroupColumns() []matio.Column { return tabular.GroupColumns(in.Schema()) }

// GroupKey returns a group's values of GroupColumns, as one row.
func (in *Input) GroupKey(group *matio.Batch) []matio.Vector {
	var key []matio.Vector
	for i, column := range in.Schema().Carried() {
		if column.Role == matio.Group {
			key = append(key, group.Carried[i])
		}
	}
	return tabular.Repeat(key, 1)
}

// GroupName describes a group, as in "site=north, _trial=2"; it is empty for a
// table without groups.
func (in *Input) GroupName(group *matio.Batch) string {
	var parts []string
	columns := in.GroupColumns()
	for i, value := range in.GroupKey(group) {
		parts = append(parts, columns[i].Name+"="+value.Text(0))
	}
	return strings.Join(parts, ", ")
}

// InGroup puts the group's name, if it has one, before an error.
func (in *Input) InGroup(group *matio.Batch, err error) error {
	if err == nil || errors.As(err, new(*matio.Error)) {
		return err
	}
	if name := in.GroupName(group); name != "" {
		return fmt.Errorf("%s: %w", name, err)
	}
	return err
}

// Trials gathers a result from each group, for groups that differ in _trial alone.
type Trials[T any] struct {
	// Columns are the group columns without _trial, and Repeated says that it was one.
	Columns  []matio.Column
	Repeated bool
	// Sets are in the order in which they first came.
	Sets []*TrialSet[T]

	in    *Input
	trial int
	byKey map[string]*TrialSet[T]
}

// A TrialSet is the results that share one row of values of Trials.Columns.
type TrialSet[T any] struct {
	Key     []matio.Vector
	Results []T
}

// NewTrials returns an empty collection for the groups of in.
func NewTrials[T any](in *Input) *Trials[T] {
	t := &Trials[T]{Columns: in.GroupColumns(), in: in, byKey: map[string]*TrialSet[T]{}}
	t.trial = slices.IndexFunc(t.Columns, func(c matio.Column) bool { return c.Name == "_trial" })
	if t.Repeated = t.trial >= 0; t.Repeated {
		t.Columns = slices.Delete(t.Columns, t.trial, t.trial+1)
	}
	return t
}

// Add records a group's result.
func (t *Trials[T]) Add(group *matio.Batch, result T) {
	key := t.in.GroupKey(group)
	if t.Repeated {
		key = slices.Delete(key, t.trial, t.trial+1)
	}
	text := tabular.KeyText(key, 0)
	if t.byKey[text] == nil {
		t.byKey[text] = &TrialSet[T]{Key: key}
		t.Sets = append(t.Sets, t.byKey[text])
	}
	t.byKey[text].Results = append(t.byKey[text].Results, result)
}
