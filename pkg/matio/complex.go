package matio

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/embedding"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/paired"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// A ComplexForm is a way to write complex features. In memory there is only one: a
// complex feature NAME is the two features NAME_re and NAME_im, side by side, and
// either all the features of a table are complex or none is.
type ComplexForm int

// The forms.
const (
	// NotComplex is for real features.
	NotComplex ComplexForm = iota
	// ComplexCells writes one column NAME, with cells such as 1+2j, where the format allows.
	ComplexCells
	// ComplexPairs writes the two columns as they are.
	ComplexPairs
)

// joinParts joins the parts of complex numbers into fields, if the file or the user says
// that it has some. It also returns the form in which complex features are written back.
func joinParts(source table.Source, pairs bool) (_ table.Source, form ComplexForm, err error) {
	if parts, ok := source.(table.PartsSource); ok {
		form = ComplexForm(parts.ComplexForm())
	}
	if form == NotComplex && !pairs {
		return source, ComplexCells, nil
	}
	joined, err := paired.New(source)
	if err != nil {
		_ = source.Close()
		return nil, form, err
	}
	if joined == source {
		form = ComplexCells
	} else if form == NotComplex {
		form = ComplexPairs
	}
	return joined, form, nil
}

func (l *layout) isComplex() bool {
	return slices.ContainsFunc(l.features, func(i int) bool { return l.fields[i].Complex })
}

func (l *layout) realFeatures() (names []string) {
	for _, i := range l.features {
		if !l.fields[i].Complex {
			names = append(names, l.names[i])
		}
	}
	return names
}

// mixedNotes points out the real features among complex ones.
func (l *layout) mixedNotes() []diag.Note {
	if !l.isComplex() || l.realFeatures() == nil {
		return nil
	}
	return []diag.Note{{Kind: diag.ColumnRole, Text: fmt.Sprintf(
		"among complex features there are only real numbers in %s, so the imaginary part is taken as 0; "+
			"carry such a column with --keep if it is no feature", words.List(l.realFeatures()))}}
}

// checkComplex looks for features that may not be what the user takes them for.
func (l *layout) checkComplex(opts Options) error {
	switch reals := l.realFeatures(); {
	case reals == nil:
	case l.isComplex() && opts.Complex && embedding.FeatureNames(reals) != nil:
		return fmt.Errorf("%s and %s are a pair of parts, but other columns have complex cells; "+
			"write all features in one of the two ways", reals[0], reals[1])
	case l.isComplex():
	case opts.Complex:
		return errors.New("--complex needs pairs of columns NAME_re and NAME_im among the features, and there are none; " +
			"rename the columns, or drop the flag")
	case embedding.FeatureNames(reals) != nil:
		l.notes = append(l.notes, diag.Note{Kind: diag.ColumnRole, Text: fmt.Sprintf(
			"%s and %s are read as two real features; add --complex if such pairs are complex numbers", reals[0], reals[1])})
	}
	return nil
}

// splitParts returns the columns with two for each feature.
func splitParts(columns []Column) (split []Column) {
	for _, column := range columns {
		if column.Role == Feature {
			split = append(split, Column{column.Name + embedding.RealSuffix, Feature})
			column.Name += embedding.ImagSuffix
		}
		split = append(split, column)
	}
	return split
}

// complexCodes returns the values of --na-values that are complex numbers. The sources
// apply the real ones to each part, which for 0 would also take 1+0j and 2j.
func complexCodes(naValues []string) (codes []complex128, err error) {
	for _, value := range naValues {
		if re, im, kind := celltext.ReadComplex([]byte(value)); kind != celltext.NotComplex {
			codes = append(codes, complex(re, im))
		} else if x, ok := celltext.ParseFloat([]byte(value), false); ok && x == 0 {
			return nil, errors.New("--na-values 0 would count every complex number with a part of 0 as missing; " +
				"give --na-values 0+0j")
		}
	}
	return codes, nil
}

// markCodes makes the complex cells that have one of these values missing, and reports whether there were any.
func markCodes(x *mat.Dense, codes []complex128) (found bool) {
	for i := 0; len(codes) > 0 && i < x.RawMatrix().Rows; i++ {
		for parts := range slices.Chunk(x.RawRowView(i), 2) {
			if slices.Contains(codes, complex(parts[0], parts[1])) {
				parts[0], found = math.NaN(), true
			}
		}
	}
	return found
}

// joinGaps makes both parts of a complex number missing if one is.
func joinGaps(x *mat.Dense) {
	for i := range x.RawMatrix().Rows {
		for parts := range slices.Chunk(x.RawRowView(i), 2) {
			if math.IsNaN(parts[0]) || math.IsNaN(parts[1]) {
				parts[0], parts[1] = math.NaN(), math.NaN()
			}
		}
	}
}

// checkPairs reports whether a schema that says that it is complex is so.
func (s Schema) checkPairs() error {
	for j := 0; j < len(s.Columns) && s.Complex != NotComplex; j++ {
		if s.Columns[j].Role != Feature {
			continue
		}
		j++
		if j == len(s.Columns) || s.Columns[j].Role != Feature ||
			embedding.FeatureNames([]string{s.Columns[j-1].Name, s.Columns[j].Name}) == nil {
			return errors.New("matio: complex features must be adjacent columns NAME_re and NAME_im")
		}
	}
	return nil
}
