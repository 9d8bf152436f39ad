package matio

import (
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// A Role is what a column is for.
type Role int

// The roles. A Group column is carried too.
const (
	Feature Role = iota
	Carried
	Group
)

// A Column is a name and a role.
type Column struct {
	Name string
	Role Role
}

// A Schema lists the columns of a table, in order.
type Schema struct {
	Columns []Column
	// NoHeader means that the names are made up. Text is then written without
	// them, unless a column needs its name to stay carried.
	NoHeader bool
	// Complex says whether the features are complex, and how they are written.
	Complex ComplexForm
}

// Features returns the names of the columns of [Batch].Features.
func (s Schema) Features() []string {
	var names []string
	for _, column := range s.Columns {
		if column.Role == Feature {
			names = append(names, column.Name)
		}
	}
	return names
}

// Carried returns the columns of [Batch].Carried: all that are not features.
func (s Schema) Carried() []Column {
	return slices.DeleteFunc(slices.Clone(s.Columns), func(c Column) bool { return c.Role == Feature })
}

// FindCarried returns the index in Carried of the column with this name, with
// or without a leading _, or -1.
func (s Schema) FindCarried(name string) int {
	carried := s.Carried()
	for _, spelling := range spellings(name) {
		if i := slices.IndexFunc(carried, func(c Column) bool { return c.Name == spelling }); i >= 0 {
			return i
		}
	}
	return -1
}

// FindLabel returns the index in Carried of the label, or -1. The names label,
// anomaly, is_anomaly and outlier are tried in that order, in any letter case.
func (s Schema) FindLabel() int {
	carried := s.Carried()
	for _, name := range table.LabelNames {
		if i := slices.IndexFunc(carried, func(c Column) bool { return strings.EqualFold(c.Name, name) }); i >= 0 {
			return i
		}
	}
	return -1
}

// spellings returns the names under which a column is looked for, best first.
func spellings(name string) []string {
	if bare, ok := strings.CutPrefix(name, "_"); ok {
		return []string{name, bare}
	}
	return []string{name, "_" + name}
}

// forEncoder returns the schema as a format needs it. Made-up names are written
// after all if a column would not be carried by the next reader without its name.
func (s Schema) forEncoder() table.Schema {
	schema := table.Schema{Columns: make([]table.Column, len(s.Columns)), NoHeader: s.NoHeader, Complex: table.ComplexForm(s.Complex)}
	for i, c := range s.Columns {
		schema.Columns[i] = table.Column{Name: c.Name, IsFeature: c.Role == Feature}
		schema.NoHeader = schema.NoHeader && (c.Role == Feature || !table.CarriedByName(c.Name))
	}
	schema.StartsLikeSignature = len(s.Columns) > 0 &&
		slices.ContainsFunc(codecs, func(c codec) bool { return c.hasSignature(s.Columns[0].Name) })
	return schema
}
