package celltext

import (
	"math"
	"slices"
)

// This file reads and writes the runs of plain numbers that fill most rows. On amd64, vector code
// takes the usual cells and leaves the rest to ScanNumber and AppendFloat, whose results it matches exactly.

// ScanRun reads numbers such as -12.345, each with the separator after it, from text[start] into values. It returns
// how many it read, and where the next cell starts. It may stop at any cell, and always stops at one that has another
// form, or whose separator comes before a blank or a line end. With a mark of 0 it reads no fraction.
func ScanRun(values []float64, text []byte, start int, mark, separator byte) (count, next int) {
	if !hasVectors || len(values) == 0 || start < scanMargin {
		return 0, start
	}
	if mark == 0 {
		mark = separator
	}
	binaryPowersOnce.Do(fillBinaryPowers)
	return scanVectors(values, text, start, mark, separator)
}

const (
	scanMargin = 34 // scanVectors reads less than so many bytes to either side of a cell's start
	floatRoom  = 32 // spellVectors stores so many bytes for each number, which is more than any takes
	longestRun = 64 // spellVectors takes at most so many numbers
)

// AppendFloats is AppendFloat for each of values, with the separator after each.
// It may overwrite the spare capacity of dst.
func AppendFloats(dst []byte, values []float64, separator byte) []byte {
	for len(values) > 0 {
		if size := math.Abs(values[0]); !hasVectors || !(size >= 1e-4 && size < 1e15) {
			dst, values = append(AppendFloat(dst, values[0]), separator), values[1:]
			continue
		}
		run := values[:min(len(values), longestRun)]
		dst = slices.Grow(dst, floatRoom*len(run))
		count, size := spellRun(dst[len(dst):cap(dst)], run, separator)
		dst, values = dst[:len(dst)+size], values[count:]
	}
	return dst
}
