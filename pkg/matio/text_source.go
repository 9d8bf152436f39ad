package matio

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"strconv"

	"gonum.org/v1/gonum/mat"
)

type textSource struct {
	in       *bufio.Reader
	records  *csv.Reader
	columns  []field
	noHeader bool
	first    []string
}

func openText(r io.Reader, _ Options) (source, error) {
	s := &textSource{in: bufio.NewReaderSize(r, 1<<20), noHeader: true}
	s.records = csv.NewReader(s.in)
	_, _ = s.in.Peek(1)
	head, _ := s.in.Peek(s.in.Buffered())
	head, _, _ = bytes.Cut(head, []byte("\n"))
	if i := bytes.IndexAny(head, ",;\t"); i >= 0 {
		s.records.Comma = rune(head[i])
	}
	names, err := s.records.Read()
	if err != nil {
		return nil, fmt.Errorf("the input is empty or damaged: %s", err.Error())
	}
	for _, name := range names {
		if _, ok := parseFloat([]byte(name), false); !ok {
			s.noHeader = false
		}
	}
	if s.first = names; s.noHeader {
		names = make([]string, len(names))
	} else {
		s.first, _ = s.records.Read()
	}
	for j, name := range names {
		numeric := true
		if j < len(s.first) && s.first[j] != "" {
			_, numeric = parseFloat([]byte(s.first[j]), false)
		}
		s.columns = append(s.columns, field{name: name, numeric: numeric})
	}
	return s, nil
}

func (s *textSource) format() Format          { return CSV }
func (s *textSource) fields() ([]field, bool) { return s.columns, s.noHeader }
func (s *textSource) rowsLeft() int           { return 0 }
func (s *textSource) notes() []string         { return nil }
func (s *textSource) close() error            { return nil }

func (s *textSource) next(p *plan) (b *Batch, gaps bool, err error) {
	b = &Batch{}
	var values []float64
	carried := make([][]string, len(p.carried))
	rows := 0
	for ; rows == 0 || rows < 4096 && s.in.Buffered() > 0; rows++ {
		record := s.first
		if s.first = nil; record == nil {
			if record, err = s.records.Read(); err != nil {
				return nil, false, err
			}
		}
		line, _ := s.records.FieldPos(0)
		b.origin.mark(rows, line)
		for _, j := range p.features {
			x, ok := parseFloat([]byte(record[j]), false)
			if record[j] == "" || record[j] == "NA" || record[j] == "NaN" {
				x, gaps = math.NaN(), true
			} else if !ok {
				return nil, false, &Error{Line: line, Column: p.names[j], Err: fmt.Errorf("%q is not a number", record[j])}
			}
			values = append(values, x)
		}
		for k, j := range p.carried {
			carried[k] = append(carried[k], record[j])
		}
	}
	if values != nil {
		b.Features = mat.NewDense(rows, len(p.features), values)
	}
	for _, cells := range carried {
		b.Carried = append(b.Carried, Strings(cells))
	}
	return b, gaps, nil
}

// parseFloat reads a finite number in any spelling that a feature may have.
func parseFloat(cell []byte, _ bool) (float64, bool) {
	x, err := strconv.ParseFloat(string(cell), 64)
	return x, err == nil && x-x == 0
}
