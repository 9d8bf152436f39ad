package cli

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// inputFlags returns the flags of every command that reads a table, less those
// that the command defines for itself or does without.
func (c *Context) inputFlags() []Flag {
	if c.command.Inputs == NoInput {
		return nil
	}
	o := &c.Files.Options
	header := func(h matio.Header) func(string) error {
		return func(string) error { o.Header = h; return nil }
	}
	flags := []Flag{
		List(&o.Fields, "f,fields COLS", "the features: names, 1-based numbers, ranges, globs"),
		List(&o.Keep, "keep COLS", "carry these columns through, as _name"),
		String(&o.Label, "label COL", "carry this column as the label"),
		List(&o.By, "by COL", "treat each run of rows with equal COL on its own"),
		Func("na POLICY", "missing cells: error, drop (the row), ffill, or partial (use the rest of the row)", func(text string) error {
			policy, ok := map[string]matio.Missing{
				"error": matio.MissingError, "drop": matio.MissingDrop, "ffill": matio.MissingFill,
				"partial": matio.MissingKeep,
			}[text]
			if !ok {
				return errors.New("choose one of error, drop, ffill, partial")
			}
			o.Missing = policy
			return nil
		}).WithChoices("error", "drop", "ffill", "partial").WithDefault("error"),
		Func("na-values LIST", "more spellings of a missing cell, comma-separated", func(text string) error {
			o.NAValues = append(o.NAValues, strings.Split(text, ",")...)
			return nil
		}),
		Switch(&o.Complex, "complex", "columns NAME_re and NAME_im are one complex feature"),
		String(&o.Table, "table NAME", "the sheet, variable or array to read"),
		Switch(&o.Transpose, "transpose", "the input has a row for each feature, and a column for each observation"),
		Func("d,delimiter CHAR", "the separator: one character, tab or space", c.setDelimiter).
			WithChoices("tab", "space"),
		Func("header", "the first row holds names", header(matio.HeaderPresent)),
		Func("no-header", "the first row is data", header(matio.HeaderAbsent)),
		Func("decimal MARK", "the decimal mark: . or ,", func(text string) error {
			mark, ok := map[string]rune{".": '.', "point": '.', ",": ',', "comma": ','}[text]
			if !ok {
				return errors.New("give . or ,")
			}
			o.Decimal = mark
			return nil
		}).WithChoices("point", "comma"),
		String(&o.Encoding, "encoding NAME", "the text encoding, such as utf-8 or windows-1252"),
		Int(&o.Skip, "skip N", "ignore the first N lines", 0),
	}
	return slices.DeleteFunc(flags, func(shared Flag) bool {
		return findFlag(c.command.Flags, shared.Name) != nil || slices.Contains(c.command.Without, shared.Name)
	})
}

func (c *Context) setDelimiter(text string) error {
	named := map[string]string{"tab": "\t", `\t`: "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}
	if char, ok := named[text]; ok {
		text = char
	}
	if len(text) != 1 || text[0] >= utf8.RuneSelf || strings.ContainsAny(text, "\"\r\n") {
		return errors.New("give one ASCII character other than a quote, or tab, or space")
	}
	c.Files.Options.Delimiter = rune(text[0])
	return nil
}

func (c *Context) setThreads(text string) (err error) {
	if x, err := strconv.ParseFloat(text, 64); err == nil && x > math.MaxInt32 && !math.IsInf(x, 0) {
		c.threads = math.MaxInt32 // It may be too large for an int.
		return nil
	}
	c.threads, err = ParseInt(text, 1)
	return err
}

// generalFlags returns the flags of every command.
func (c *Context) generalFlags() []Flag {
	flags := []Flag{String(&c.Files.OutputName, "o,output FILE", "write FILE, whole or not at all; its extension picks the format")}
	if !c.command.Picture {
		usage := words.Or(formats.Words()) + "; by default arrow for Arrow or Parquet input, else csv"
		flags = append(flags, Choice(&c.Files.To, "to FORMAT", usage, formats.Words()...))
	}
	return append(flags,
		Func("j,threads N", "use up to N threads; the output does not depend on it", c.setThreads),
		Switch(&c.quiet, "q,quiet", "print no notes, summary or progress"),
		Switch(&c.verbose, "v,verbose", "say what was computed"),
		Flag{Name: "version", Usage: "print the version"},
		Flag{Name: "help", Short: "h", Usage: "print the help"},
	)
}

func (c *Context) allFlags() []Flag {
	return slices.Concat(c.command.Flags, c.inputFlags(), c.generalFlags())
}
