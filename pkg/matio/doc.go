// Package matio reads and writes tables of observations, a batch of rows at a time: as
// delimited text, Arrow IPC, Parquet, xlsx, NPY or JSON Lines. It also reads NPZ and MAT files.
//
// A column is a feature or is carried. Features are numbers, and arrive as a
// gonum matrix. Carried columns, such as times and labels, pass through as they
// are. Some of those delimit groups: runs of rows that are treated one at a time.
//
// A [Reader] recognises format, compression, encoding, separator and header
// from the content. Input that is wrong or ambiguous gives an [Error] that names
// the place and a remedy. A guess that may be wrong gives a warning, which
// [Reader.Notes] returns. Remedies name the commands' flags, each of which is a
// field of [Options]. Nothing here prints.
package matio
