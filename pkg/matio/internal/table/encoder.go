package table

// An Encoder writes one format.
type Encoder interface {
	// Write appends a batch, which fits the schema and has rows. It must not keep the batch's features.
	Write(*Batch) error
	// Flush writes out any rows that are buffered.
	Flush() error
	// Close ends the table, but does not close the io.Writer.
	Close() error
}

// A Schema describes the table that an Encoder writes.
type Schema struct {
	Columns []Column
	// NoHeader means that the names are made up, and are left out where the format allows.
	NoHeader bool
	// StartsLikeSignature is set if the first name starts with the bytes by which
	// some format is recognised, so that a file must not start with it.
	StartsLikeSignature bool
	// Complex, unless it is NotComplex, says that the features are adjacent pairs NAME_re, NAME_im.
	Complex ComplexForm
}

// A Column is written from the next column of Batch.Features, or else from the next of Batch.Carried.
type Column struct {
	Name      string
	IsFeature bool
}
