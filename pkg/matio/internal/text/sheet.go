package text

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

// SheetSeparator separates the cells that OpenSheet reads.
const SheetSeparator = ';'

var errUncomputed = diag.WithRemedy(errors.New("the cell's formula has no stored value"),
	"open and save the workbook in a spreadsheet program, which computes it")

// A medium is what the text came from, which decides the wording of notes and errors.
type medium bool

const plainText, sheet medium = false, true

// line names a line for the user.
func (m medium) line(number int) string {
	if m == sheet {
		return fmt.Sprint("row ", number)
	}
	return fmt.Sprint("line ", number)
}

// In a sheet's cell, Unicode's control pictures stand for line ends, so that a row is one line.
// The picture of escape goes before those that stand for themselves.
const (
	pictureLF, pictureCR, pictureEscape = "␊", "␍", "␛"
	picturePrefix                       = "\xe2\x90"
)

var (
	hideLineEnds = strings.NewReplacer("\n", pictureLF, "\r", pictureCR, `"`, `""`,
		pictureLF, pictureEscape+pictureLF, pictureCR, pictureEscape+pictureCR, pictureEscape, pictureEscape+pictureEscape)
	restoreLineEnds = strings.NewReplacer(pictureLF, "\n", pictureCR, "\r",
		pictureEscape+pictureLF, pictureLF, pictureEscape+pictureCR, pictureCR, pictureEscape+pictureEscape, pictureEscape)
)

// AppendSheetCell appends a cell of text for OpenSheet. It is never taken for a comment or for
// padding. A number is quoted, which makes it a name if it stands above numbers that are not.
func AppendSheetCell(dst, text []byte) []byte {
	plain := len(text) > 0 && text[0] > ' ' && text[len(text)-1] > ' ' &&
		!bytes.ContainsAny(text, "\"\r\n;") && !bytes.Contains(text, []byte(picturePrefix)) &&
		separator(SheetSeparator).commentMark(text) == 0
	if plain && (celltext.MissingValues{}.KindOf(text) != celltext.Number || celltext.IsSpreadsheetError(text)) {
		return append(dst, text...)
	}
	return append(append(append(dst, '"'), hideLineEnds.Replace(string(text))...), '"')
}

// OpenSheet reads the cells of a spreadsheet. Each line of r is the row of that number, and is
// blank or has the full width. Numbers have the mark of opts.Decimal, or else a point.
func OpenSheet(r io.Reader, opts table.Options) (table.Source, error) {
	opts.Delimiter, opts.Decimal = SheetSeparator, cmp.Or(opts.Decimal, '.')
	s, err := open(&input.Input{Reader: r}, opts, sheet)
	if err != nil {
		return nil, err
	}
	for j := range s.parser.fields {
		if name := &s.parser.fields[j].Name; strings.Contains(*name, celltext.Uncomputed) {
			_ = s.Close()
			return nil, fmt.Errorf("in the name of column %d, %w", j+1, errUncomputed)
		} else if strings.Contains(*name, picturePrefix) {
			*name = restoreLineEnds.Replace(*name)
		}
	}
	return sheetSource{s}, nil
}

// A sheetSource undoes what AppendSheetCell did to the carried cells.
type sheetSource struct{ *source }

func (s sheetSource) Next(plan *table.Plan) (*table.Batch, bool, error) {
	batch, gaps, err := s.source.Next(plan)
	for k := 0; batch != nil && k < len(batch.Carried); k++ {
		cells := batch.Carried[k].(table.TextCells)
		if !bytes.Contains(cells.Data, []byte(picturePrefix)) {
			continue
		}
		restored := table.NewTextCells(cells.Len())
		restored.DecimalComma = cells.DecimalComma
		for i := range cells.Len() {
			cell := string(cells.AppendText(nil, i))
			if cell == celltext.Uncomputed {
				return nil, false, &table.Error{Line: batch.Lines.Line(i), Column: plan.Names[plan.Carried[k]], Err: errUncomputed}
			}
			restored.Data = append(restored.Data, restoreLineEnds.Replace(cell)...)
			restored.EndCell()
		}
		batch.Carried[k] = restored
	}
	return batch, gaps, err
}
