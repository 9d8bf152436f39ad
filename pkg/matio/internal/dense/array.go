// Package dense reads a dense array of fixed-size values as a table, and chooses one among the
// arrays of a file. The packages of NPY and MAT parse their headers, and leave the rest to it.
package dense

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/internal/base/words"
)

// An Array describes an array of a file.
type Array struct {
	Name string
	// Shape has no negative length.
	Shape       []int
	ColumnMajor bool
	// Type is that of every value, unless the array has Fields.
	Type Type
	// Complex is set if each element is two values, the real part and then the imaginary part.
	Complex bool
	// Fields are the parts of a record, which has RecordSize bytes and is one row.
	Fields     []Field
	RecordSize int
	// Class names what the array holds if that is not numbers or records, such as "struct".
	Class string
	// Unreadable says why the array cannot be a table, if its format knows a reason.
	Unreadable error
}

// Text is the Class of an array of strings or characters.
const Text = "text"

// A Field is a named part of a record.
type Field struct {
	Name   string
	Offset int
	Type   Type
	// Unreadable says why the field can be neither a feature nor carried.
	Unreadable error
}

// String gives the name, size and class, as in "X (500×52)".
func (a *Array) String() string {
	about := a.size()
	if a.Class != "" {
		about = a.Class
	} else if a.Complex {
		about += ", complex"
	}
	return a.Name + " (" + about + ")"
}

func (a *Array) size() string {
	var lengths []string
	for _, n := range a.Shape {
		lengths = append(lengths, strconv.Itoa(n))
	}
	if lengths == nil {
		lengths = []string{"1"}
	}
	if a.Fields != nil {
		lengths = append(lengths, strconv.Itoa(len(a.Fields)))
	}
	return strings.Join(lengths, "×")
}

// squeezed returns the shape without the dimensions of length 1.
func (a *Array) squeezed() []int {
	return slices.DeleteFunc(slices.Clone(a.Shape), func(n int) bool { return n == 1 })
}

// parts returns the number of values in an element.
func (a *Array) parts() int {
	if a.Complex {
		return 2
	}
	return 1
}

// Bytes returns the size of the values, or math.MaxInt64 if it is larger.
func (a *Array) Bytes() int64 {
	size := uint64(max(a.parts()*a.Type.Size, a.RecordSize))
	for _, n := range a.Shape {
		high, low := bits.Mul64(size, uint64(n))
		if size = min(low, math.MaxInt64); high != 0 {
			size = math.MaxInt64
		}
	}
	return int64(size)
}

// Check returns the reason why the array cannot be read as a table, if there is one.
func (a *Array) Check() (err error) {
	switch dimensions := len(a.squeezed()); {
	case a.Unreadable != nil:
		err = a.Unreadable
	case slices.Contains(a.Shape, 0), a.Class == Text && a.Type.Size == 0:
		err = fmt.Errorf("the array is empty, with the shape %s; check the step that wrote it", a.size())
	case dimensions > 2 || dimensions > 1 && a.Fields != nil:
		err = fmt.Errorf("the array has the shape %s, and a table has two dimensions; "+
			"reshape it to one row for each observation, or save one slice", a.size())
	}
	if err != nil && a.Name != "" {
		err = fmt.Errorf("%s: %w", a.Name, err)
	}
	return err
}

// dims returns the size of the table. An array of one dimension is a column.
func (a *Array) dims() (rows, columns int) {
	shape := append(a.squeezed(), 1, 1)
	switch {
	case a.Fields != nil:
		return shape[0], len(a.Fields)
	case len(a.Shape) == 2:
		return a.Shape[0], a.Shape[1]
	}
	return shape[0], shape[1]
}

// A rank says how likely it is that an array is the one that the user means.
type rank int

const (
	noNumbers rank = iota
	scalar
	vector
	cube
	matrix
)

func (a *Array) rank() rank {
	dimensions := len(a.squeezed())
	if len(a.Fields) > 1 {
		dimensions++
	}
	if a.Class != "" || slices.Contains(a.Shape, 0) {
		return noNumbers
	}
	return [...]rank{scalar, vector, matrix, cube}[min(dimensions, 3)]
}

// isSetting reports whether an array is a lone number, text or empty, and so is not what the user means to read.
func (a *Array) isSetting() bool {
	return a.rank() == scalar || a.Class == Text || slices.Contains(a.Shape, 0)
}

// Choose returns the index of the array that is called name or, without a name, of the only matrix.
// If there is no matrix, the only vector will do. The note names the other arrays that may hold data.
func Choose(arrays []*Array, name string) (chosen int, notes []diag.Note, err error) {
	if len(arrays) == 0 {
		return 0, nil, errors.New("the file holds no array; check the step that wrote it")
	}
	likeliest := slices.Clone(arrays)
	slices.SortStableFunc(likeliest, func(a, b *Array) int { return int(b.rank() - a.rank()) })
	best, others := likeliest[0], likeliest[1:]
	if name != "" {
		if chosen = slices.IndexFunc(arrays, func(a *Array) bool { return a.Name == name }); chosen < 0 {
			return 0, nil, fmt.Errorf("--table %s: the file has no such array; name one of %s", name, list(likeliest))
		}
		return chosen, nil, arrays[chosen].Check()
	}
	// A lone number beside a struct or the like is a setting, and the data are in the struct.
	refused := slices.IndexFunc(likeliest, func(a *Array) bool { return a.Class != "" })
	switch {
	case best.rank() <= scalar && refused >= 0 && len(others) > 0:
		return 0, nil, fmt.Errorf("the file has no matrix, only %s; %w", list(likeliest), likeliest[refused].Check())
	case len(others) > 0 && others[0].rank() == best.rank():
		return 0, nil, &diag.Error{
			Kind: diag.SeveralTables, Cause: fmt.Errorf("the file has several arrays: %s", list(likeliest)),
			Remedy: "name one with --table",
		}
	}
	if others = slices.DeleteFunc(others, (*Array).isSetting); len(others) > 0 {
		note := diag.Notef("%s is read, and not %s; choose with --table", best, list(others))
		note.Kind = diag.SeveralTables
		notes = append(notes, note)
	}
	return slices.Index(arrays, best), notes, best.Check()
}

// list names more arrays than words.List would, since the user must pick one of them.
func list(arrays []*Array) string {
	const shown = 20
	var names []string
	for _, a := range arrays[:min(len(arrays), shown)] {
		names = append(names, a.String())
	}
	if len(arrays) > shown {
		names = append(names, "and "+words.Count(len(arrays)-shown, "other"))
	}
	return strings.Join(names, ", ")
}

// Damaged returns the error for a file that breaks the rules of its format.
func Damaged(format formats.Format, cause string) error {
	return diag.WithRemedy(fmt.Errorf("the %s data are damaged (%s)", formats.Name(format), cause), makeAgain)
}

// CutShort returns the error for a file that ends too early.
func CutShort(format formats.Format) error {
	return diag.WithRemedy(fmt.Errorf("the %s data are cut short", formats.Name(format)), makeAgain)
}

const makeAgain = "copy or make the file again"
