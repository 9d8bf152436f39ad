package cli

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A Flag is one option. The constructors below take their default from the
// variable that they set.
//
// A flag whose Arg is FILE names a file to read, unless it is marked [Flag.AsOutput].
// That is all it takes for no output to replace the file.
type Flag struct {
	Name    string // long name, or a single letter
	Short   string // optional single letter
	Arg     string // placeholder of the value; empty for a switch. FILE and FOLDER complete to such names
	Usage   string
	Default string   // shown in help when not empty
	Choices []string // words that the shell completes
	Rare    bool     // help gives only its name; the manual page explains it
	Output  bool     // the command writes the FILE
	Set     func(value string) error
}

// Func defines a flag whose value set parses. spec is "name", "name ARG" or, with
// a short name, "n,name ARG". An error from set is shown after "--name value: ".
func Func(spec, usage string, set func(string) error) Flag {
	f := Flag{Usage: usage, Set: set}
	f.Name, f.Arg, _ = strings.Cut(spec, " ")
	if short, long, ok := strings.Cut(f.Name, ","); ok {
		f.Short, f.Name = short, long
	}
	return f
}

// WithDefault returns the flag with a default to show in help.
func (f Flag) WithDefault(text string) Flag {
	f.Default = text
	return f
}

// WithChoices returns the flag with words for the shell to complete.
func (f Flag) WithChoices(words ...string) Flag {
	f.Choices = words
	return f
}

// Rarely returns the flag, marked as Rare so that help fits a screen.
func (f Flag) Rarely() Flag {
	f.Rare = true
	return f
}

// AsOutput returns the flag, marked as naming a FILE that the command writes beside its main output.
func (f Flag) AsOutput() Flag {
	f.Output = true
	return f
}

// Switch defines a flag without a value.
func Switch(on *bool, spec, usage string) Flag {
	return Func(spec, usage, func(string) error { *on = true; return nil })
}

// String defines a flag with a text value, which must not be empty.
func String(value *string, spec, usage string) Flag {
	return Func(spec, usage, func(text string) error {
		if text == "" {
			return errors.New("the value is empty")
		}
		*value = text
		return nil
	}).WithDefault(*value)
}

// List defines a flag that may be repeated.
func List(values *[]string, spec, usage string) Flag {
	return Func(spec, usage, func(text string) error {
		*values = append(*values, text)
		return nil
	})
}

// OneOf defines a flag whose value is one of a few words, which it hands to set.
func OneOf(spec, usage string, choices []string, set func(string) error) Flag {
	return Func(spec, usage, func(text string) error {
		if !slices.Contains(choices, text) {
			return fmt.Errorf("choose one of %s", strings.Join(choices, ", "))
		}
		return set(text)
	}).WithChoices(choices...)
}

// Choice is OneOf for a word that is kept as it is.
func Choice[T ~string](value *T, spec, usage string, choices ...string) Flag {
	set := func(text string) error { *value = T(text); return nil }
	return OneOf(spec, usage, choices, set).WithDefault(string(*value))
}

// Int defines a flag with a decimal whole number of least or more. A
// default below that stands for "not given".
func Int(value *int, spec, usage string, least int) Flag {
	f := Func(spec, usage, func(text string) (err error) {
		*value, err = ParseInt(text, least)
		return err
	})
	if *value >= least && *value != 0 {
		f.Default = strconv.Itoa(*value)
	}
	return f
}

// ParseInt reads a whole number of least or more: 010 is ten, and 1e6 a million.
func ParseInt(text string, least int) (int, error) {
	n, err := strconv.Atoi(text)
	x, floatErr := strconv.ParseFloat(text, 64)
	if err != nil && floatErr == nil && x == math.Trunc(x) && math.Abs(x) < 1<<53 {
		n, err = int(x), nil
	}
	if err != nil || n < least {
		return 0, fmt.Errorf("give a whole number, %d or more", least)
	}
	return n, nil
}

// Float defines a flag with a finite number for which valid holds; want
// describes such numbers, as in "above 0".
func Float(value *float64, spec, usage, want string, valid func(float64) bool) Flag {
	f := Func(spec, usage, func(text string) error {
		x, err := strconv.ParseFloat(text, 64)
		if err != nil || math.IsNaN(x) || math.IsInf(x, 0) || !valid(x) {
			return fmt.Errorf("give a number %s", want)
		}
		*value = x
		return nil
	})
	if *value != 0 {
		f.Default = strconv.FormatFloat(*value, 'g', -1, 64)
	}
	return f
}

// Fraction defines a flag with a number strictly between 0 and 1.
func Fraction(value *float64, spec, usage string) Flag {
	return Float(value, spec, usage, "above 0 and below 1", func(x float64) bool { return 0 < x && x < 1 })
}

// PositiveFlag returns the flag that names the label of an anomaly.
func PositiveFlag(positive *string) Flag {
	return String(positive, "positive VALUE", "the label of an anomaly, or a list of them; all others are normal")
}

// findFlag returns the flag with this long or short name, or nil.
func findFlag(flags []Flag, name string) *Flag {
	for i, f := range flags {
		if name != "" && (f.Name == name || f.Short == name) {
			return &flags[i]
		}
	}
	return nil
}

func dashed(name string) string {
	if len(name) == 1 {
		return "-" + name
	}
	return "--" + name
}

// spelling returns the flag as help shows it: "-o, --output FILE".
func (f Flag) spelling() string {
	text := dashed(f.Name)
	if f.Short != "" {
		text = dashed(f.Short) + ", " + text
	}
	return strings.TrimSpace(text + " " + f.Arg)
}

func (f Flag) explanation() string {
	if f.Default == "" {
		return f.Usage
	}
	return f.Usage + " (default " + f.Default + ")"
}
