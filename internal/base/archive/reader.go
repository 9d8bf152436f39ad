package archive

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/diag"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/tylerkit/tylerkit/internal/base/arrowipc"
)

// A Section holds its parts by name, those of one name in order.
type Section map[string][]Part

// Text returns the strings of the parts with this name, end to end.
func (s Section) Text(name string) (text []string) {
	for _, part := range s[name] {
		text = append(text, part.Text...)
	}
	return text
}

// Values returns the numbers of the parts with this name, end to end.
func (s Section) Values(name string) (values []float64) {
	for _, part := range s[name] {
		values = append(values, part.Values...)
	}
	return values
}

// Bytes returns what Writer.Bytes added.
func (s Section) Bytes(name string) []byte { return arrow.Float64Traits.CastToBytes(s.Values(name)) }

// Read returns the sections of a whole, undamaged file; there is at least one.
func Read(r io.Reader, format Format) ([]Section, error) {
	ipc, err := arrowipc.NewReader(r)
	if err != nil {
		return nil, format.Damaged(diag.WithoutRemedy(err))
	}
	defer func() { _ = ipc.Close() }()
	if err := format.check(ipc.Schema()); err != nil {
		return nil, err
	}
	var file contents
	for {
		record, err := ipc.Read()
		switch {
		case errors.Is(err, io.EOF) && file.complete:
			return file.sections, nil
		case errors.Is(err, io.EOF):
			err = errors.New("its checksum is missing")
		case err == nil:
			err = file.add(record)
		}
		if err != nil {
			return nil, format.Damaged(diag.WithoutRemedy(err))
		}
	}
}

func (f Format) check(schema *arrow.Schema) error {
	kind, _ := schema.Metadata().GetValue(kindKey)
	text, _ := schema.Metadata().GetValue(versionKey)
	version, err := strconv.Atoi(text)
	sameType := func(a, b arrow.Field) bool { return a.Name == b.Name && arrow.TypeEqual(a.Type, b.Type) }
	switch {
	case kind != f.Kind:
		return fmt.Errorf("the file is not a %s (its kind is %q); check the name", f.Kind, kind)
	case err == nil && version > f.Version:
		return fmt.Errorf("the %s has format version %d, and this release reads up to %d; upgrade tylerkit",
			f.Kind, version, f.Version)
	case err != nil || version < 1 || !slices.EqualFunc(schema.Fields(), f.schema().Fields(), sameType):
		return f.Damaged(errors.New("its version or its columns are wrong"))
	}
	return nil
}

type contents struct {
	sections []Section
	sum      checksum
	complete bool // the checksum has been seen
}

func (c *contents) add(record arrow.Record) error {
	numbers, names := record.Column(0).(*array.Int32), record.Column(1).(*array.String)
	texts, values := record.Column(2).(*array.List), record.Column(3).(*array.List)
	for row := range int(record.NumRows()) {
		var part Part
		for i, end := texts.ValueOffsets(row); i < end; i++ {
			part.Text = append(part.Text, strings.Clone(texts.ListValues().(*array.String).Value(int(i))))
		}
		lo, hi := values.ValueOffsets(row)
		part.Values = slices.Clone(values.ListValues().(*array.Float64).Float64Values()[lo:hi])

		number, name := numbers.Value(row), strings.Clone(names.Value(row))
		if int(number) == len(c.sections)+1 {
			c.sections = append(c.sections, Section{})
		}
		switch {
		case c.complete || len(c.sections) == 0:
			return errors.New("its parts are out of order")
		case number == 0 && name == checksumPart && slices.Equal(part.Values, []float64{float64(c.sum)}):
			c.complete = true
		case int(number) != len(c.sections):
			return errors.New("its checksum does not match")
		default:
			c.sum.add(number, name, part)
			c.sections[number-1][name] = append(c.sections[number-1][name], part)
		}
	}
	return nil
}
