package table

import "sort"

// A LineMap says on which line of the input each row of a batch stood. The zero value has no rows.
type LineMap struct {
	runs    []lineRun
	skipped int // rows of runs that come before the batch's first
}

// A lineRun is the first of some rows that stand on consecutive lines.
type lineRun struct{ row, line int }

// Mark records the line of a row. Rows must be marked in order. One that is on
// the line after the row before need not be marked.
func (m *LineMap) Mark(row, line int) {
	if n := len(m.runs); n == 0 || m.runs[n-1].line+row-m.runs[n-1].row != line {
		m.runs = append(m.runs, lineRun{row, line})
	}
}

func (m *LineMap) runAt(row int) int {
	return sort.Search(len(m.runs), func(i int) bool { return m.runs[i].row > row+m.skipped }) - 1
}

// Line returns the line of a row, or 0 if it is unknown.
func (m *LineMap) Line(row int) int {
	if i := m.runAt(row); i >= 0 {
		return m.runs[i].line + row + m.skipped - m.runs[i].row
	}
	return 0
}

// Skip removes the first rows.
func (m *LineMap) Skip(rows int) { m.skipped += rows }

// Append marks count rows, from row start on, with the first lines of other plus lineOffset.
func (m *LineMap) Append(start int, other *LineMap, count, lineOffset int) {
	if count == 0 {
		return
	}
	m.Mark(start, other.Line(0)+lineOffset)
	for _, run := range other.runs[other.runAt(0)+1:] {
		if run.row-other.skipped >= count {
			break
		}
		m.Mark(start+run.row-other.skipped, run.line+lineOffset)
	}
}
