package matio

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/embedding"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

const labelFlag = "--label"

// dropped is the role of a field that is not read.
const dropped Role = -1

// A layout gives each field of a source its role.
type layout struct {
	fields   []table.Field
	noHeader bool
	names    []string // by field, as flags and errors know them
	columns  []Column // by field, as they are written
	features []int    // fields, in the order of the matrix
	guessed  []int    // fields that are carried only because they look like text
	byName   []int    // fields of numbers that are carried only because they are named like a time or an index
	notes    []diag.Note
	form     ComplexForm // of complex features, if there are any

	fieldsGiven bool // the user listed the features
}

func newLayout(fields []table.Field, noHeader bool, opts Options) (*layout, error) {
	l := &layout{fields: fields, noHeader: noHeader, fieldsGiven: len(opts.Fields) > 0}
	l.nameFields()
	for i, name := range l.names {
		role := Feature
		if slices.Contains(groupNames, name) {
			role = Group
		} else if !fields[i].Numeric && fields[i].Unreadable == nil || table.CarriedByName(name) {
			role = Carried
		}
		l.columns = append(l.columns, Column{name, role})
	}
	claimed, err := l.applyCarrying(opts)
	if err != nil {
		return nil, err
	}
	if err := l.chooseFeatures(opts.Fields, claimed); err != nil {
		return nil, err
	}
	for i, column := range l.columns {
		if column.Role != dropped && fields[i].Unreadable != nil {
			return nil, &Error{Column: l.names[i], Err: fields[i].Unreadable}
		}
		if column.Role == Carried && claimed[i] == "" && len(opts.Fields) == 0 && !table.CarriedByName(l.names[i]) {
			l.guessed = append(l.guessed, i)
		}
		if fields[i].Numeric && claimed[i] == "" && len(opts.Fields) == 0 &&
			slices.Contains(table.IndexNames, strings.ToLower(l.names[i])) {
			l.byName = append(l.byName, i)
		}
	}
	if k := slices.IndexFunc(l.guessed, func(i int) bool { return fields[i].Doubt != "" }); k >= 0 {
		i := l.guessed[k]
		text := fmt.Sprintf("column %s is carried as text, since %s; "+
			"correct it if it is a feature, or confirm with --keep", l.names[i], fields[i].Doubt)
		l.notes = append(l.notes, diag.Note{Text: text})
	}
	return l, l.checkComplex(opts)
}

// nameFields gives every field a unique name. Only a leading row index keeps an empty one.
func (l *layout) nameFields() {
	taken := make(map[string]bool, len(l.fields))
	for _, f := range l.fields {
		taken[f.Name] = true
	}
	used, suffix := make(map[string]bool, len(l.fields)), map[string]int{}
	numbers, inIndex := 0, !l.noHeader
	for i, f := range l.fields {
		name := f.Name
		if inIndex = inIndex && name == ""; f.Numeric && !inIndex {
			numbers++
		}
		switch {
		case name != "" || inIndex && i == 0:
		case inIndex:
			name = "_index" + strconv.Itoa(i+1)
		case f.Numeric:
			name = "x" + strconv.Itoa(numbers)
		default:
			name = "column" + strconv.Itoa(i+1)
		}
		for base := name; used[name] || name != f.Name && taken[name]; {
			suffix[base]++
			name = base + "." + strconv.Itoa(suffix[base])
		}
		if f.Name != "" && name != f.Name && l.notes == nil {
			text := fmt.Sprintf("several columns are named %s; the later ones are read as %s and so on", f.Name, name)
			l.notes = append(l.notes, diag.Note{Text: text})
		}
		used[name] = true
		l.names = append(l.names, name)
	}
}

// applyCarrying carries out Keep, By and Label, and returns the flag that
// claimed each field.
func (l *layout) applyCarrying(opts Options) (claimed map[int]string, err error) {
	claimed = map[int]string{}
	kept, err := l.resolve("--keep", opts.Keep, nil)
	if err != nil {
		return nil, err
	}
	for _, i := range kept {
		claimed[i] = "--keep"
		if !table.CarriedByName(l.names[i]) {
			l.columns[i] = Column{l.freeName("_" + l.names[i]), Carried}
		}
	}
	by, err := l.resolve("--by", opts.By, nil)
	if err != nil {
		return nil, &diag.Error{Kind: diag.GroupColumn, Cause: err}
	}
	for _, i := range by {
		// Under its own name, a later step would take a column of numbers for a feature.
		if l.columns[i].Role == Feature || l.fields[i].Codes && claimed[i] == "" && !table.CarriedByName(l.names[i]) {
			l.columns[i].Name = l.freeName("_" + l.names[i])
		}
		claimed[i], l.columns[i].Role = "--by", Group
	}
	if opts.Label == "" {
		return claimed, nil
	}
	label, err := l.resolve(labelFlag, []string{opts.Label}, nil)
	if err == nil && len(label) != 1 {
		err = fmt.Errorf("--label %s matches %d columns; name one", opts.Label, len(label))
	}
	if err != nil {
		return nil, &diag.Error{Kind: diag.LabelColumn, Cause: err}
	}
	for i, column := range l.columns {
		if i != label[0] && strings.EqualFold(column.Name, "label") {
			l.columns[i].Name = l.freeName("_" + column.Name)
		}
	}
	claimed[label[0]] = labelFlag
	l.columns[label[0]] = Column{"label", max(Carried, l.columns[label[0]].Role)}
	return claimed, nil
}

// freeName returns name, with more leading _ while another column has it or it is
// reserved: the names that delimit groups, and those of ρ and ν.
func (l *layout) freeName(name string) string {
	for slices.Contains(groupNames, name) || name == "_rho" || name == "_nu" ||
		slices.ContainsFunc(l.columns, func(c Column) bool { return c.Name == name }) {
		name = "_" + name
	}
	return name
}

func (l *layout) chooseFeatures(selectors []string, claimed map[int]string) error {
	if len(selectors) == 0 {
		for i, column := range l.columns {
			if column.Role == Feature {
				l.features = append(l.features, i)
			}
		}
	} else {
		eligible := func(i int) bool { return claimed[i] == "" && l.fields[i].Numeric }
		chosen, err := l.resolve("--fields", selectors, eligible)
		if err != nil {
			return err
		}
		for _, i := range chosen {
			if claimed[i] == "" {
				continue
			}
			err := fmt.Errorf("column %s is named by both --fields and %s; drop it from one", l.names[i], claimed[i])
			if claimed[i] == labelFlag {
				err = &diag.Error{Kind: diag.LabelColumn, Cause: err}
			}
			return err
		}
		for i, f := range l.fields {
			if f.Optional && claimed[i] == "" && l.columns[i].Role == Carried {
				l.columns[i].Role = dropped
			}
		}
		l.setFeatures(chosen)
	}
	if l.noHeader {
		for k, i := range l.features {
			l.columns[i].Name = "x" + strconv.Itoa(k+1)
		}
	}
	return nil
}

func (l *layout) setFeatures(chosen []int) {
	for i, column := range l.columns {
		if column.Role == Feature {
			l.columns[i].Role = dropped
		}
	}
	for _, i := range chosen {
		l.columns[i].Role = Feature
	}
	l.features = chosen
}

// selectFeatures makes the columns with these names the features.
// A complex feature goes by its own name, or by those of its two parts.
func (l *layout) selectFeatures(names []string) error {
	if whole := embedding.FeatureNames(names); whole != nil && slices.ContainsFunc(l.fields, func(f table.Field) bool { return f.Complex }) {
		names = whole
	}
	index := make(map[string]int, len(l.columns))
	for i, column := range l.columns {
		index[column.Name] = i
	}
	var chosen []int
	var absent []string
	for _, name := range names {
		i, found := index[name]
		if other := spellings(name)[1]; !found && !slices.Contains(names, other) {
			i, found = index[other]
		}
		switch {
		case !found:
			absent = append(absent, name)
		case l.fields[i].Unreadable != nil:
			return &Error{Column: name, Err: l.fields[i].Unreadable}
		}
		delete(index, name)
		chosen = append(chosen, i)
	}
	if absent != nil {
		return fmt.Errorf("the input has no column %s; it has %s", words.List(absent), words.List(l.names))
	}
	l.setFeatures(chosen)
	return nil
}

// result returns the schema, and the plan that delivers it. Carried columns keep
// their positions; the features fill the other positions, in the order chosen.
func (l *layout) result() (Schema, *table.Plan) {
	schema, p := Schema{NoHeader: l.noHeader}, &table.Plan{Features: l.features, Names: l.names}
	features := l.features
	for i, column := range l.columns {
		switch column.Role {
		case dropped:
		case Feature:
			schema.Columns, features = append(schema.Columns, l.columns[features[0]]), features[1:]
		default:
			schema.Columns, p.Carried = append(schema.Columns, column), append(p.Carried, i)
		}
	}
	if p.Complex = l.isComplex(); p.Complex {
		schema.Columns, schema.Complex = splitParts(schema.Columns), l.form
	}
	return schema, p
}

// groupNames are the columns that always delimit groups.
var groupNames = []string{"_trial", "_n", "_estimator"}
