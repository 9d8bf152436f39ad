// Package parquet reads and writes Parquet files. It gives and takes columns in Arrow's
// types, and package arrow makes tables of them, so the two formats behave alike.
//
// github.com/parquet-go/parquet-go supplies the Thrift structures and the bit packing. Its reader
// and writer are not used: they would slow the start of every command, and allocate
// whatever a damaged length asks for.
package parquet

import (
	"io"
	"slices"
	"sync/atomic"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/internal/base/parallel"
	arrowtable "github.com/tylerkit/tylerkit/pkg/matio/internal/arrow"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// Signatures returns what Parquet data start with: the magic, and then a page or an empty table's footer.
func Signatures() []string {
	return []string{magic + "\x15", magic + "\x00", encryptedMagic + "\x15", encryptedMagic + "\x1c"}
}

// A file is what the readers of its columns share.
type file struct {
	*io.SectionReader
	endOfData int64
	// Pages and the values that they stand for are counted apart, since either may be the larger.
	unpacked, decoded allowance
	held              atomic.Int64 // the bytes that the columns have reserved
}

// A reader decodes the columns of each row group side by side.
type reader struct {
	file   file
	footer *footer
	schema *arrow.Schema
	types  []columnType

	planned    []int // the features, and then the carried columns
	columns    []columnReader
	workspaces parallel.Local[workspace]
	groups     []rowGroup // not yet started
	left       int64      // rows of the current one
	err        error
}

// Open reads the footer.
func Open(in *input.Input, opts table.Options) (table.Source, error) {
	section, err := in.RandomAccess("Parquet")
	if err != nil {
		return nil, err
	}
	r := &reader{file: file{SectionReader: section}}
	r.file.unpacked.limit = freeExpansion + maxExpansion*section.Size()
	r.file.decoded.limit = r.file.unpacked.limit
	if err := attempt(r.open); err != nil {
		return nil, err
	}
	return arrowtable.NewColumnSource(formats.Parquet, r, opts), nil
}

func (r *reader) open() {
	var leaves int
	r.footer, r.file.endOfData = readFooter(r.file.SectionReader)
	r.schema, r.types, leaves = readSchema(r.footer)
	r.groups = slices.DeleteFunc(r.footer.RowGroups, func(g rowGroup) bool { return g.Rows == 0 })
	if slices.ContainsFunc(r.groups, func(g rowGroup) bool { return len(g.Chunks) != leaves }) {
		panic(damaged("a row group does not match the schema"))
	}
}

func (r *reader) Schema() *arrow.Schema     { return r.schema }
func (r *reader) Size() (rows, bytes int64) { return r.footer.Rows, r.file.Size() }

func (r *reader) Read(plan *table.Plan, limit int) (rows int, columns []*values, err error) {
	if r.err == nil && r.left == 0 && len(r.groups) == 0 {
		r.err = io.EOF
	}
	if r.err != nil {
		return 0, nil, r.err
	}
	if r.columns == nil {
		r.planned = slices.Concat(plan.Features, plan.Carried)
		r.columns = make([]columnReader, len(r.planned))
		for k, i := range r.planned {
			r.columns[k] = columnReader{columnType: r.types[i], file: &r.file}
		}
	}
	var starting *rowGroup
	if r.left == 0 {
		starting, r.left, r.groups = &r.groups[0], r.groups[0].Rows, r.groups[1:]
	}
	rows = int(min(r.left, int64(limit)))
	r.left -= int64(rows)
	columns, errs := make([]*values, len(r.types)), make([]error, len(r.columns))
	parallel.For(len(r.columns), func(worker, k int) {
		errs[k] = attempt(func() {
			if starting != nil {
				r.columns[k].startChunk(starting)
			}
			columns[r.planned[k]] = r.columns[k].read(rows, k >= len(plan.Features), r.workspaces.Get(worker))
		})
	})
	if k := slices.IndexFunc(errs, func(err error) bool { return err != nil }); k >= 0 {
		r.err = &table.Error{Column: plan.Names[r.planned[k]], Err: errs[k]}
	}
	return rows, columns, r.err
}
