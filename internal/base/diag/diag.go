// Package diag holds the notes and errors that packages hand to the commands.
// Both are values with a kind, so that no caller has to recognise one by its text.
package diag

import (
	"errors"
	"fmt"
)

// A Kind marks the notes and errors that some caller treats differently from
// the rest. Most need none. Test an error's kind with errors.Is.
type Kind string

// The kinds.
const (
	// Usage is a mistake in the command line, and gives exit status 2.
	Usage Kind = "usage"
	// LabelColumn is an error about the column that --label names.
	LabelColumn Kind = "label column"
	// GroupColumn is an error about a column that --by names.
	GroupColumn Kind = "group column"
	// ColumnRole is a note that a feature looks like a counter, a label or a time.
	// That would spoil a fit, but not a chart.
	ColumnRole Kind = "column role"
	// SeveralTables is an error that a file has several tables and none is named, or a note on the one that was guessed.
	SeveralTables Kind = "several tables"
	// Formula is a note that a spreadsheet would run some of the text that was written.
	Formula Kind = "formula"
)

// Error lets a Kind be the target of errors.Is.
func (k Kind) Error() string { return string(k) }

// A Note is a warning that does not stop the work.
type Note struct {
	Kind Kind
	Text string
	// Topic is the same for notes that make the same point with other details,
	// such as one note for each group. Only the first of them is shown. If it is
	// empty, only notes with the same text count as repeats.
	Topic string
}

// Notef returns a note whose topic is its format.
func Notef(format string, args ...any) Note {
	return Note{Text: fmt.Sprintf(format, args...), Topic: format}
}

// Error lets a public package return notes as plain error values.
func (n Note) Error() string { return n.Text }

// An Error is a cause, and what the user can do about it.
type Error struct {
	Kind  Kind
	Cause error
	// Remedy is empty if there is none, or if the text of Cause already has it.
	Remedy string
}

func (e *Error) Error() string {
	if e.Remedy == "" {
		return e.Cause.Error()
	}
	return e.Cause.Error() + "; " + e.Remedy
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Cause }

// Is reports whether target is the error's kind.
func (e *Error) Is(target error) bool { return e.Kind != "" && target == error(e.Kind) }

// Usagef returns an error of the kind Usage.
func Usagef(format string, args ...any) error {
	return &Error{Kind: Usage, Cause: fmt.Errorf(format, args...)}
}

// WithRemedy adds a remedy to err, unless that is nil.
func WithRemedy(err error, remedy string) error {
	if err == nil {
		return nil
	}
	return &Error{Cause: err, Remedy: remedy}
}

// WithoutRemedy returns the cause of err, for a caller that knows a better remedy.
func WithoutRemedy(err error) error {
	if advised := new(Error); errors.As(err, &advised) && advised.Remedy != "" {
		return advised.Cause
	}
	return err
}
