package matio

// A source is the rows of one format, before roles, groups and the policy for
// missing cells, which the Reader adds.
type source interface {
	format() Format
	// fields returns the columns as the file has them. Without a header their
	// names are empty.
	fields() (fields []field, noHeader bool)
	// next returns one or more rows, or io.EOF. It returns what has arrived
	// without waiting for more. The plan is the same in every call.
	//
	// The batch has its origin's lines marked, and features whose stride is their
	// number. A missing cell is NaN there, and gaps says that there may be one;
	// any other cell that is not a finite number is an *Error.
	next(plan *plan) (batch *Batch, gaps bool, err error)
	// rowsLeft estimates how many rows next has yet to return, rather too many
	// than too few; 0 means unknown. It may be believed for an allocation.
	rowsLeft() int
	// notes returns the warnings that have come up since the last call.
	notes() []string
	close() error
}

// A field is a column of a source.
type field struct {
	name string
	// numeric is false for text, dates and the like, which are carried.
	numeric bool
	// unreadable is the error for a column that can be neither a feature nor
	// carried. It is raised unless the column is dropped.
	unreadable error
	// doubt says why a field that is not numeric may be meant to be.
	doubt string
	// vacant is set if the rows that were looked at have only missing cells.
	vacant bool
	// provisional is set if numeric rests on too few rows.
	provisional bool
}

// A plan says which fields a source delivers, by their indices. None is there twice.
type plan struct {
	features, carried []int
	// names holds each field's name for errors, also where the file has none.
	names []string
}
