package xlsx

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/words"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// A workbook is what the cells of all sheets refer to.
type workbook struct {
	*archive
	sheets  []sheet
	strings table.TextCells
	styles  []display
	is1904  bool
	// recalculates is set if the writer asks for all formulas to be computed when the file is opened.
	recalculates bool
}

type sheet struct {
	name, part       string
	hidden, hasCells bool // A chart sheet has no cells.
}

func openWorkbook(file *io.SectionReader) (*workbook, error) {
	a, err := openArchive(file)
	if err != nil {
		return nil, err
	}
	if a.isOpenDocument() {
		return nil, input.Unsupported("an OpenDocument file, such as ods", "save the sheet as xlsx or CSV")
	}
	main, err := a.mainPart()
	if err != nil {
		return nil, err
	}
	if strings.HasSuffix(main, ".bin") {
		return nil, input.Unsupported("an Excel xlsb file", "save the sheet as xlsx or CSV")
	}
	links, err := a.links(main)
	if err != nil {
		return nil, err
	}
	w := &workbook{archive: a, strings: table.NewTextCells(0)}
	err = w.readSheets(main, links)
	if part := targetOf(links, "sharedStrings"); err == nil && a.parts[part] != nil {
		err = w.readStrings(part)
	}
	if part := targetOf(links, "styles"); err == nil && part != "" {
		w.styles, err = readStyles(a.scanIndex(part))
	}
	return w, err
}

func isTrue(value string) bool { return value == "1" || value == "true" }

func (w *workbook) readSheets(part string, links []link) error {
	byID := map[string]link{}
	for _, l := range links {
		byID[l.id] = l
	}
	s := w.scanIndex(part)
	for s.next() {
		switch {
		case s.at("workbookPr") && s.depth == 2:
			w.is1904 = isTrue(s.attribute("date1904"))
		case s.at("calcPr"):
			w.recalculates = isTrue(s.attribute("fullCalcOnLoad"))
		case s.at("sheet") && s.depth == 3:
			if len(w.sheets) == maxParts {
				return errManyParts
			}
			name, state := string(decodeUnits([]byte(s.attribute("name")), 0)), s.attribute("state")
			l, ok := byID[s.attribute("id")]
			hidden := state != "" && state != "visible"
			if !ok && !hidden { // Old macro modules are hidden sheets without a part.
				return damaged("it lacks the sheet %q", name)
			}
			w.sheets = append(w.sheets, sheet{name, l.target, hidden, l.kind == "worksheet"})
		}
	}
	return s.err
}

func (w *workbook) readStrings(part string) error {
	s := w.scan(part)
	for s.next() {
		if !s.at("si") {
			continue
		}
		w.strings.Data = s.appendString(w.strings.Data)
		if w.strings.EndCell(); int64(len(w.strings.Data)+8*w.strings.Len()) > freeStrings+maxStrings*w.size {
			return diag.WithRemedy(fmt.Errorf("the workbook's text takes more than %d MiB plus %d times its size, "+
				"which is the limit", freeStrings>>20, maxStrings), saveAsCSV)
		}
	}
	return s.err
}

// choose returns the sheet of this name, or for "" the first that has data, with a note if others have too.
func (w *workbook) choose(name string) (chosen sheet, notes []diag.Note, err error) {
	if name != "" {
		chosen, err = w.find(name)
		return chosen, nil, err
	}
	var filled []sheet
	for _, s := range w.sheets {
		if !s.hasCells {
			continue
		}
		// A sheet that cannot be read counts as filled, so that its fault is reported if it is the one.
		if !errors.Is(w.rows(s).read(&row{}), io.EOF) {
			filled = append(filled, s)
		}
	}
	if len(filled) == 0 {
		return sheet{}, nil, errors.New("no sheet of the workbook has data; check the step that wrote it")
	}
	first := max(0, slices.IndexFunc(filled, func(s sheet) bool { return !s.hidden }))
	chosen = filled[first]
	var others []string
	for _, s := range slices.Delete(filled, first, first+1) {
		others = append(others, s.label())
	}
	if others != nil {
		note := diag.Notef("the sheet %s is read; --table picks another: %s", chosen.label(), words.List(others))
		note.Kind = diag.SeveralTables
		notes = append(notes, note)
	}
	return chosen, notes, nil
}

func (s sheet) label() string {
	if s.hidden {
		return fmt.Sprintf("%q (hidden)", s.name)
	}
	return fmt.Sprintf("%q", s.name)
}

func (w *workbook) find(name string) (sheet, error) {
	// Excel lets no two names differ in letter case alone.
	i := slices.IndexFunc(w.sheets, func(s sheet) bool { return strings.EqualFold(s.name, name) })
	if i >= 0 && w.sheets[i].hasCells {
		return w.sheets[i], nil
	}
	var listed []string
	for _, s := range w.sheets {
		if s.hasCells {
			listed = append(listed, fmt.Sprintf("%s (%s)", s.label(), w.describeSize(s)))
		}
	}
	cause := fmt.Errorf("the workbook has no sheet %q", name)
	if i >= 0 {
		cause = fmt.Errorf("the sheet %q is a chart or the like, and has no cells", name)
	}
	return sheet{}, diag.WithRemedy(cause, "give --table one of "+strings.Join(listed, ", "))
}

// describeSize counts the cells, since the size that a sheet declares is often wrong.
func (w *workbook) describeSize(s sheet) string {
	rows, count, left, right := w.rows(s), 0, maxColumns, 0
	for r := (&row{}); ; count++ {
		switch err := rows.read(r); {
		case errors.Is(err, io.EOF) && count == 0:
			return "empty"
		case errors.Is(err, io.EOF):
			return words.Count(count, "row") + " by " + words.Count(right-left+1, "column")
		case err != nil:
			return "unreadable"
		}
		left, right = min(left, r.cells[0].column), max(right, r.cells[len(r.cells)-1].column)
	}
}
