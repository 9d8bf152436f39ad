package jsonl

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

const (
	// The rows that start within sampleSize bytes decide the columns.
	sampleSize = 1 << 20
	// A pipe that has given a row is waited for as long as it gives briskBytes in each shortWait.
	briskBytes = 16 << 10
	shortWait  = 150 * time.Millisecond
	longWait   = time.Second // where a column has no value yet
)

const toRecords = `write an object for each row, as pandas does with to_json(orient="records") and jq with -c '.data[]'`

var (
	errNested = errors.New("it holds a nested array or object, which cannot be read; " +
		"leave it out with --fields, or flatten it with mlr --json flatten or pandas.json_normalize")
	errOneObject = errors.New("it is nested, and the JSON is a single object; leave it out with --fields, or " + toRecords)
	errLongRow   = fmt.Errorf("an object is longer than %d MiB, or is never closed; %s", maxRowSize>>20, toRecords)
)

// A column is a key, and what the sample shows of its values.
type column struct {
	name  string
	kinds [kindNested + 1]int // of the values that are not missing
	celltext.Tally
}

// A sample finds the columns from the first rows.
type sample struct {
	scanner
	place   place
	missing celltext.MissingValues
	columns []column
	index   map[string]int
	rows    int
	values  []sampledValue // of the row that is being read
}

type sampledValue struct {
	key   string
	kind  kind
	looks celltext.Kind
}

// read waits for the sample, and reports whether a pipe paused before it was full.
// A fault after the first row ends the sample, and is reported when the rows before it have been delivered.
func (s *sample) read(in *buffer) (paused bool, err error) {
	var timeout <-chan time.Time
	for timedAt := 0; ; {
		in.fill(sampleSize)
		s.text = in.data
		line, err := s.scan()
		unfinished := errors.Is(err, errUnfinished)
		switch more := err == nil || unfinished; {
		case s.rows > 0 && (!more || in.err != nil || s.at >= sampleSize || len(in.data)-s.at > maxRowSize):
			return false, nil //nolint:nilerr // The parser meets the same fault, after the rows before it.
		case !more:
			return false, &table.Error{Line: line, Err: err}
		case len(in.data)-s.at > maxRowSize:
			return false, &table.Error{Line: line, Err: errLongRow}
		case in.err != nil:
			if err = ending(in.err, unfinished, s.place, line); errors.Is(err, io.EOF) {
				err = errors.New("the JSON has no rows; check the step that wrote it")
			}
			return false, err
		case len(in.data) > maxRowSize && s.rows == 0:
			return false, errors.New("the JSON starts with too much white space; check the step that wrote it")
		case s.rows == 0 || len(in.data)-s.at > sampleSize:
			in.extend()
			continue
		}
		if timeout == nil || len(in.data) >= timedAt+briskBytes {
			wait := shortWait
			if slices.ContainsFunc(s.columns, column.isEmpty) {
				wait = longWait
			}
			timeout, timedAt = time.After(wait), len(in.data)
		}
		if !in.await(timeout) {
			return true, nil
		}
	}
}

// scan counts the rows that have arrived. After an error, it stands at the start of the row on that line.
func (s *sample) scan() (line int, err error) {
	for s.at < sampleSize || s.rows == 0 {
		if found, err := s.seekRow(&s.place); !found || s.at >= sampleSize && s.rows > 0 {
			return s.lines + 1, err
		}
		at, lines := s.at, s.lines
		s.values = s.values[:0]
		if err := s.object(&s.place, s.member); err != nil {
			s.at, s.lines = at, lines
			return lines + 1, err
		}
		for _, v := range s.values {
			s.count(v)
		}
		s.rows++
	}
	return s.lines + 1, nil
}

func (s *sample) member() error {
	key, err := s.key()
	if err != nil {
		return err
	}
	if len(s.values) == arrowipc.MaxColumns {
		return fmt.Errorf("an object has more than %d keys; %s", arrowipc.MaxColumns, toRecords)
	}
	v := sampledValue{key: string(key)}
	var text []byte
	text, v.kind, err = s.value()
	switch v.kind {
	case kindNumber:
		v.looks = celltext.Number
	case kindString, kindBoolean:
		v.looks = s.missing.KindOf(text)
	case kindNull, kindNested:
	}
	s.values = append(s.values, v)
	return err
}

func (s *sample) count(v sampledValue) {
	j, known := s.index[v.key]
	if !known {
		j, s.index[v.key] = len(s.columns), len(s.columns)
		s.columns = append(s.columns, column{name: v.key})
	}
	c := &s.columns[j]
	if v.kind == kindNested || v.looks >= celltext.Number && c.Numbers+c.Words < table.SampleLines {
		c.kinds[v.kind]++
		c.Add(v.looks)
	}
}

func (c column) isEmpty() bool { return c.Numbers+c.Words+c.kinds[kindNested] == 0 }

// holdsOnly reports whether the column has values, and all are of this kind.
func (c column) holdsOnly(k kind) bool { return c.kinds[k] > 0 && c.kinds[k] == c.Numbers+c.Words }

func (s *sample) fields(paused bool) []table.Field {
	fields := make([]table.Field, len(s.columns))
	for j, c := range s.columns {
		f := table.Field{Name: c.name}
		switch {
		case c.kinds[kindNested] > 0 && s.rows == 1 && !paused:
			f.Unreadable = errOneObject
		case c.kinds[kindNested] > 0:
			f.Unreadable = errNested
		case c.isEmpty():
			f.Numeric, f.StartsMissing = true, s.rows > 1
		case c.kinds[kindNumber] > 0 && c.IsNumeric():
			f.Numeric = true
		case !c.holdsOnly(kindBoolean):
			f.Text, f.Provisional = true, paused && !c.IsNumeric()
			if 2*c.kinds[kindNumber] >= max(1, c.Words) {
				f.Doubt = "it has both words and numbers"
			}
		}
		fields[j] = f
	}
	return fields
}
