package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strconv"

	"github.com/tylerkit/tylerkit/internal/base/atomicfile"
	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/internal/fit"
	"github.com/tylerkit/tylerkit/internal/tabular"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// A storedTable is a table in a binary file that can be read again.
type storedTable struct {
	file    *os.File
	options matio.Options
}

// readRows reads the next group. If its features take more than limit bytes, passes
// read it again: from its own file if that is binary, and otherwise from a temporary
// copy in Arrow, which is faster than parsing text each time.
func (in *Input) readRows(currentLimit func() int64) (*fit.Rows, error) {
	isFirst := in.Rows == 0
	head, limit, err := in.readWithin(currentLimit)
	if err != nil || tabular.FeatureBytes(head) <= limit {
		return fit.InMemory(head), err
	}
	tooLarge := in.InGroup(head, errors.New("the group does not fit in memory, and only a table of one group is fitted in passes; raise --memory, or give each group a file of its own"))
	if !isFirst {
		return nil, tooLarge
	}
	rows := fit.InMemory(head)
	rows.Batch = head.Take(firstRows(min(rows.N, sampleRows, 1+1<<20/rows.P)))
	stored := &storedTable{file: in.file, options: in.options}
	rows.Scan, rows.Limit = stored.scan, limit

	keep, finish := func(*matio.Batch) error { return nil }, func() error { return nil }
	if in.name == "-" || in.size == 0 || !formats.IsBinary(in.Format()) {
		if keep, finish, err = stored.spool(rows.P, len(head.Carried)); err != nil {
			return nil, err
		}
	}
	if err := keep(head); err != nil {
		return nil, err
	}
	debug.FreeOSMemory() // The rows of head are no longer needed.
	if err := in.EachBatch(func(batch *matio.Batch) error {
		if rows.N += batch.Len(); batch.StartsGroup {
			return tooLarge
		}
		return keep(batch)
	}); err != nil {
		return nil, err
	}
	in.files.Console.Verbosef("%d rows do not fit in memory, and are read in passes", rows.N)
	return rows, finish()
}

// sampleRows is how many stored rows stay in memory, for the checks of assumptions.
const sampleRows = 64

func firstRows(n int) []int {
	rows := make([]int, n)
	for i := range rows {
		rows[i] = i
	}
	return rows
}

// spool points s at a new temporary file. The columns get made-up names, from which
// a reader gives each the role that it had.
func (s *storedTable) spool(features, carried int) (write func(*matio.Batch) error, finish func() error, err error) {
	explain := func(err error) error {
		if err == nil {
			return nil
		}
		return fmt.Errorf("cannot keep the rows that do not fit in memory in %s: %w; set TMPDIR to a folder with room, or raise --memory", os.TempDir(), cmp.Or(errors.Unwrap(err), err))
	}
	var schema matio.Schema
	for j := range features {
		schema.Columns = append(schema.Columns, matio.Column{Name: "x" + strconv.Itoa(j)})
	}
	for j := range carried {
		schema.Columns = append(schema.Columns, matio.Column{Name: "_" + strconv.Itoa(j), Role: matio.Carried})
	}
	s.options = matio.Options{Missing: matio.MissingKeep} // The policy has been applied already.
	if s.file, err = atomicfile.Temporary(); err != nil {
		return nil, nil, explain(err)
	}
	writer := matio.NewWriter(s.file, matio.ArrowStream, schema)
	return func(batch *matio.Batch) error { return explain(writer.Write(batch)) },
		func() error { return explain(writer.Close()) }, nil
}

// scan reads the table from its start.
func (s *storedTable) scan(do func(*matio.Batch) error) error {
	if _, err := s.file.Seek(0, io.SeekStart); err != nil {
		return err
	}
	reader, err := matio.NewReader(s.file, s.options)
	if err != nil {
		return err
	}
	defer func() { _ = reader.Close() }()
	return eachBatch(reader.Read, do)
}
