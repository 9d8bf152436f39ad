package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// How long a pipe that has given a header and a row may take to fill the sample.
const (
	shortWait = 150 * time.Millisecond
	longWait  = time.Second // where more rows may well change the answer
)

// enoughRows is how many rows with numbers a sample needs; with fewer it grows.
const enoughRows = 8

// A layout is what the first lines say about the table.
type layout struct {
	medium        medium
	separator     separator
	fields        []table.Field
	noHeader      bool
	padded        bool // blanks follow the separators, and are not part of the text
	startsWithKey bool // rows start with a date or a number
	nonUTF8Line   int  // the line of a header in Windows-1252, or 0
	mark          byte // the decimal mark, if the user or the file states it
	short         shortRows
	notes         []string
	// The data start after this many bytes and lines of the sample.
	headSize, headLines int

	rows, numberRows int  // of data in the sample
	untyped          bool // a column has only missing cells
	ready            bool // reading can start without waiting for more lines
}

func tallyColumns(rows []sampleRow, width int) []celltext.Tally {
	tallies := make([]celltext.Tally, width)
	for _, row := range rows {
		if len(row.cells) >= width && row.filled() <= width {
			for j, c := range row.cells[:width] {
				tallies[j].Add(c.kind)
			}
		}
	}
	return tallies
}

// detectLayout looks at a sample of fixed size, so that the answer does not depend
// on how the text arrives. Only when a pipe pauses does it use fewer rows, and it
// then marks the fields as provisional.
func detectLayout(in *lineBuffer, opts table.Options, from medium) (*layout, error) {
	var timeout <-chan time.Time
	for size, paused := firstSample, false; ; {
		text, full := in.sample(size)
		ended := !full && in.err != nil
		if !full && !ended && !paused && timeout != nil {
			paused = !in.await(timeout) && in.err == nil
			continue
		}
		found, err := describeSample(text, in.line, opts, from)
		larger, mayGrow := size.larger()
		incomplete := errors.Is(err, errOpenQuote) || errors.Is(err, errNoTable)
		switch {
		case ended && !errors.Is(in.err, io.EOF) && (err != nil || found.rows == 0):
			return nil, in.err
		case full && mayGrow && (incomplete || err == nil && found.wantsMore(len(text))):
			size = larger
		case full && errors.Is(err, errNoTable):
			return nil, fmt.Errorf("the first %d lines are all comments or blank; skip them with --skip",
				countLines(text))
		case full || ended:
			return found, err
		case incomplete || err == nil && !found.ready:
			timeout, paused = nil, false
			in.await(nil)
		case paused && err != nil:
			return nil, err
		case paused:
			for j := range found.fields {
				found.fields[j].Provisional = true
			}
			return found, nil
		case err != nil || found.untyped || found.numberRows == 0:
			timeout = in.timeout(longWait)
		default:
			timeout = in.timeout(shortWait)
		}
	}
}

// wantsMore reports whether a sample of this size should grow.
func (t *layout) wantsMore(size int) bool {
	return (t.numberRows < enoughRows || t.untyped) && (size < largestSample || t.rows < 2)
}

var errNoTable = errors.New("the input is empty, or has only blank and comment lines; check the step that wrote it")

// describeSample finds the layout of text, which starts at this line of the input.
func describeSample(text []byte, line int, opts table.Options, from medium) (*layout, error) {
	settings := text[:skipLabVIEWSettings(text, &opts)]
	text, line = text[len(settings):], line+countLines(settings)
	if next := bytes.Index(text, []byte("\n"+labviewSegment)); len(settings) > 0 && next >= 0 {
		text = text[:next+1]
	}
	var t *sample
	if opts.Delimiter != 0 {
		t = newSample(text, separator(opts.Delimiter), opts.Missing)
	} else {
		t = chooseSeparator(text, byte(opts.Decimal), opts.Missing)
	}
	if i := slices.IndexFunc(t.rows, func(r sampleRow) bool { return r.comment == nil }); i < 0 {
		return nil, errNoTable
	} else if row := t.rows[i]; row.err != nil && t.numberRows == 0 {
		return nil, &table.Error{Line: line + row.line, Err: row.err}
	} else if t.numberRows == 0 && from == plainText && isKeyValue(&row) {
		return nil, input.Unsupported("Miller's key=value text", "convert it with mlr --ocsv cat")
	}
	h, err := findHeading(t, line, opts.Header, from)
	if err != nil {
		return nil, err
	}
	found := &layout{separator: t.separator, noHeader: h.names == nil, notes: h.notes, mark: byte(opts.Decimal)}
	found.medium = from
	if h.names != nil && h.names.comment == nil {
		found.headSize = h.rows[h.data-1].end
	} else if h.names != nil {
		found.headSize = h.names.end
	} else {
		found.headSize = h.rows[h.data].start
	}
	if h.data > 0 {
		found.headSize = max(found.headSize, h.rows[h.data-1].end)
	}
	found.headLines = countLines(settings) + countLines(text[:found.headSize])
	found.headSize += len(settings)
	if err := found.describeColumns(h, opts.KeepsGaps); err != nil {
		return nil, err
	}
	found.short = findShortRows(h, found.fields)
	found.describeRows(h, opts.Header)
	return found, nil
}

func isKeyValue(row *sampleRow) bool {
	return !slices.ContainsFunc(row.cells, func(c cell) bool { return c.quoted || bytes.IndexByte(c.text, '=') < 1 })
}

func (t *layout) describeColumns(h *heading, keepsGaps bool) error {
	data := h.rows[h.data:]
	var names []cell
	width := 1
	if h.names != nil {
		if names, width = h.names.cells, max(1, h.names.filled()); h.rowNames {
			names, width = append([]cell{{}}, names...), h.width
		}
		if !utf8.Valid(joinCells(h.names)) {
			t.nonUTF8Line = h.lineOf(h.names)
		}
	}
	// Columns at the end with neither a name nor a cell are trailing separators.
	for i := range data {
		if len(data[i].cells) == h.width && (h.names == nil || len(names) >= h.width) {
			width = max(width, data[i].filled())
		}
	}
	if keepsGaps && h.names == nil { // With no names to tell, they may be features that start late.
		width = max(width, h.width)
	}
	if width > maxColumns {
		return errWideRow
	}
	t.fields = make([]table.Field, width)
	endsEarly := slices.ContainsFunc(data, func(r sampleRow) bool { return r.short })
	for j, tally := range tallyColumns(data, width) {
		f := &t.fields[j]
		if f.Numeric = tally.IsNumeric(); j < len(names) {
			f.Name = names[j].name()
		}
		// LabVIEW's empty columns go by their names, so that they are still text for the next step of a pipeline.
		isLabVIEWText := f.Name == labviewAxis || strings.EqualFold(f.Name, "Comment")
		if tally.Numbers+tally.Words == 0 && (isLabVIEWText || endsEarly && isRemarkName(f.Name)) {
			f.Numeric, f.Text = false, true
			continue
		}
		f.StartsMissing = tally.Numbers+tally.Words == 0 && len(data) > 1
		t.untyped = t.untyped || tally.Numbers+tally.Words == 0
		if f.Complex = f.Numeric && hasComplexCell(data, j); !f.Numeric {
			f.Text, f.Doubt = true, doubtAboutText(data, j, tally)
		}
	}
	return nil
}

// doubtAboutText says why a column of text may be meant as numbers, if it may.
func doubtAboutText(data []sampleRow, j int, t celltext.Tally) string {
	numbers := map[string]bool{}
	for _, row := range data {
		if j < len(row.cells) && row.cells[j].kind == celltext.Number {
			numbers[string(row.cells[j].text)] = true
		}
	}
	if 2*len(numbers) >= t.Words { // Fewer are usual among names and codes, and matio.Reader goes on watching.
		return "it has both words and numbers"
	}
	i := slices.IndexFunc(data, func(r sampleRow) bool { return j < len(r.cells) && r.cells[j].kind == celltext.Word })
	text := celltext.TrimBlanks(data[i].cells[j].text)
	end := bytes.LastIndexAny(text, "0123456789") + 1
	if _, ok := celltext.ParseFloat(text[:end], false); ok && isUnit(text[end:]) {
		return fmt.Sprintf("its numbers have a unit, as in %s", celltext.Quote(text))
	}
	return ""
}

func (t *layout) describeRows(h *heading, header table.Header) {
	data := h.rows[h.data:]
	for i := range data {
		if data[i].err == nil {
			t.rows++
		}
		if data[i].numbers > 0 {
			t.numberRows++
		}
	}
	if t.rows == 0 || data[0].err != nil {
		t.ready = len(data) > 0 && !errors.Is(data[0].err, errOpenQuote)
		return
	}
	first := &data[0]
	t.startsWithKey = startsWithKey(first)
	isPadded := func(c cell) bool { return !c.quoted && len(celltext.TrimBlanks(c.text)) < len(c.text) }
	lacksPadding := func(c cell) bool { return !c.quoted && len(c.text) > 0 && !isPadded(c) }
	t.padded = len(first.cells) > 1 && slices.ContainsFunc(first.cells, isPadded) &&
		!slices.ContainsFunc(first.cells[1:], lacksPadding)
	switch {
	case t.numberRows == 0: // these may still be titles, names and units
		hasMissingCell := first.count(celltext.Word) < len(first.cells)
		clearlySeparated := len(t.fields) > 1 && h.separator != blanks
		t.ready = len(first.cells) == len(t.fields) && !looksLikeUnits(first) && (hasMissingCell || clearlySeparated)
	case t.rows == 1 && t.noHeader && header == table.HeaderAuto: // this may still be the header
		t.ready = !countsFromZero(first.cells) && !slices.ContainsFunc(first.cells, func(c cell) bool {
			return c.quoted || c.kind != celltext.Number && !isDate(c)
		})
	default:
		t.ready = true
	}
}
