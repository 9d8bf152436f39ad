package xlsx

import (
	"errors"
	"slices"
)

const maxMerges = 4 << 20

var errManyMerges = errors.New("the sheet has 4,194,304 merged ranges or more, which is the limit; " + saveAsCSV)

// readMerges returns a sheet's merged ranges, by column and then by row.
// They are listed after the cells, so this takes a pass of its own.
func (w *workbook) readMerges(of sheet) (merges []area, err error) {
	if s := w.scan(of.part); !s.mentions("mergeCell") {
		return nil, s.err
	}
	s := w.scan(of.part)
	for s.next() && len(merges) < maxMerges {
		if s.at("mergeCell") {
			merges = append(merges, parseArea([]byte(s.attribute("ref"))))
		}
	}
	if len(merges) == maxMerges {
		return nil, errManyMerges
	}
	slices.SortFunc(merges, compareMerges)
	return merges, s.err
}

func compareMerges(a, b area) int {
	if a.left != b.left {
		return a.left - b.left
	}
	return a.top - b.top
}

// mergeAt returns the range that starts in this column and covers this row.
func mergeAt(merges []area, column, row int) (area, bool) {
	i, _ := slices.BinarySearchFunc(merges, area{left: column, top: row + 1}, compareMerges)
	if i == 0 || merges[i-1].left != column || merges[i-1].bottom < row {
		return area{}, false
	}
	return merges[i-1], true
}

// spreadNames repeats each merged name above the data over its columns. Where that makes a row
// a level above the names in the next, it joins the two with _. It returns the rows that are left.
func (g *region) spreadNames(head []*row, merges []area) (kept []*row, err error) {
	data := slices.IndexFunc(head, func(r *row) bool { return r.number >= g.firstData })
	// The text reader joins the levels itself if pandas has put the name of the index under them.
	namesIndex := data > 0 && g.width() > 2 && len(g.inside(head[data-1])) == 1 &&
		g.inside(head[data-1])[0].column == g.left
	for i, r := range head {
		if i >= data || i < data-maxHeadingRows {
			kept = append(kept, r)
			continue
		}
		below := head[i+1]
		_, hasCorner := below.search(g.left)
		isLevel := !namesIndex && below.number == r.number+1 && (i+1 < data || !hasCorner)
		cells := g.inside(r)
		if len(cells) == 1 && (hasCorner || cells[0].column == g.left) { // a title
			kept = append(kept, r)
			continue
		}
		var spread []cell
		for k, c := range cells {
			spread = append(spread, c)
			m, merged := mergeAt(merges, c.column, r.number)
			if _, hasBelow := below.search(c.column); hasBelow && (!merged || m.right == m.left) {
				isLevel = false
			}
			last := min(m.right, g.right)
			if k+1 < len(cells) {
				last = min(last, cells[k+1].column-1)
			}
			for c.column++; c.column <= last; c.column++ {
				spread = append(spread, c)
			}
		}
		if textSize(spread) > maxRowSize { // Until here the repeated names share their memory.
			return nil, rowTooLong(r.number)
		}
		if isLevel && len(spread) > len(cells) {
			below.putUnder(spread)
			continue
		}
		lo, _ := r.search(g.left)
		r.cells = slices.Replace(r.cells, lo, lo+len(cells), spread...)
		kept = append(kept, r)
	}
	return kept, nil
}

// putUnder puts the names of a higher level before those in the row.
func (r *row) putUnder(level []cell) {
	for _, c := range level {
		if i, ok := r.search(c.column); ok {
			r.cells[i] = cell{column: c.column, text: slices.Concat(c.text, []byte("_"), r.cells[i].text)}
		} else {
			r.cells = slices.Insert(r.cells, i, c)
		}
	}
}
