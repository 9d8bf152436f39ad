// Package matio reads and writes tables of observations, as delimited text or
// Arrow IPC, a batch of rows at a time.
//
// A column is a feature or is carried. Features are numbers, and arrive as a
// gonum matrix. Carried columns, such as times and labels, pass through as they
// are. Some of those delimit groups: runs of rows that are treated one at a time.
//
// A [Reader] recognises format, compression, encoding, separator and header
// from the content. What it cannot settle is an [Error] that names the place and
// the remedy; what it merely doubts is one of its [Reader.Notes]. Remedies name
// the commands' flags, each of which is a field of [Options]. Nothing here prints.
package matio
