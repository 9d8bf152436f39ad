package fit

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/pkg/matio"
	"github.com/tylerkit/tylerkit/pkg/shrink"
)

// A Rho is the user's choice of the shrinkage: a rule or a number. The zero
// value means that none was made, which gives the paper's rule.
type Rho struct {
	// Name is the rule's, or the number as it was typed.
	Name string
	// NeedsTruth, NeedsAllRows and NeedsFit say what finding ρ takes: the true
	// covariance, all rows in memory, or the whole iteration.
	NeedsTruth, NeedsAllRows, NeedsFit bool

	rule shrink.Rule // unless NeedsTruth
}

var rhoRules = []Rho{
	{Name: "paper"},
	{Name: "calibrated", NeedsFit: true, rule: shrink.CalibratedRho()},
	{Name: "lw", NeedsAllRows: true, rule: shrink.LedoitWolfRho()},
	{Name: "oracle", NeedsTruth: true},
}

// PaperRho returns the paper's rule, as a choice that was made.
func PaperRho() Rho { return rhoRules[0] }

// RhoRuleNames lists the rules.
func RhoRuleNames() (names []string) {
	for _, rule := range rhoRules {
		names = append(names, rule.Name)
	}
	return names
}

// ParseRho reads a rule's name, or a number from 0 to 1.
func ParseRho(text string) (Rho, error) {
	if i := slices.Index(RhoRuleNames(), text); i >= 0 {
		return rhoRules[i], nil
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || !(0 <= value && value <= 1) {
		return Rho{}, fmt.Errorf("give a number from 0 to 1, or %s", words.Or(RhoRuleNames()))
	}
	return Rho{Name: text, rule: shrink.FixedRho(math.Abs(value))}, nil // Abs turns -0 into 0.
}

// Given reports whether a choice was made.
func (r Rho) Given() bool { return r.Name != "" }

// RhoColumn returns the index of _rho among the carried columns, or -1.
func RhoColumn(schema matio.Schema) int {
	if i := schema.FindCarried("_rho"); i >= 0 && schema.Carried()[i].Name == "_rho" {
		return i
	}
	return -1
}

// WithRhoColumn returns the spec with the ρ of a group's column _rho, if the
// table has one and no choice has been made.
func (s Spec) WithRhoColumn(schema matio.Schema, group *Rows) (Spec, error) {
	column := RhoColumn(schema)
	if column < 0 || s.Rho.Given() {
		return s, nil
	}
	first, _ := group.Batch.Carried[column].Float(0)
	s.Rho = Rho{Name: "_rho", rule: shrink.FixedRho(first)}
	return s, group.Each(func(_ int, batch *matio.Batch) error {
		cells := batch.Carried[column]
		for i := range batch.Len() {
			switch rho, ok := cells.Float(i); {
			case !ok || rho < 0 || rho > 1:
				return batch.ErrorAt(i, "_rho",
					fmt.Errorf("%q is not a number from 0 to 1; correct it, or give --rho", cells.Text(i)))
			case rho != first:
				return batch.ErrorAt(i, "_rho", fmt.Errorf("rho changes from %g to %g within one fit; give the same --by as rho had, or give --rho", first, rho))
			}
		}
		return nil
	})
}
