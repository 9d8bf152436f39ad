package xlsx

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"time"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/klauspost/compress/flate"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/formats"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/celltext"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/table"
)

const (
	maxCellLength = 32767 // in UTF-16 code units
	shownDigits   = 15    // Excel shows later digits as zeros.
	otherFormats  = "write CSV, Arrow or Parquet instead"
)

const (
	declaration   = `<?xml version="1.0" encoding="UTF-8" standalone="yes"?>` + "\n"
	schemas       = "http://schemas.openxmlformats.org/"
	mainNamespace = `xmlns="` + schemas + `spreadsheetml/2006/main"`
	linkTypes     = schemas + "officeDocument/2006/relationships"
	linksStart    = `<Relationships xmlns="` + schemas + `package/2006/relationships">`
	contentType   = `ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.`
)

// parts are those of a workbook with one sheet. The rows follow the last.
var parts = [...]struct{ name, content string }{
	{"[Content_Types].xml", `<Types xmlns="` + schemas + `package/2006/content-types">` +
		`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` +
		`<Default Extension="xml" ContentType="application/xml"/>` +
		`<Override PartName="/xl/workbook.xml" ` + contentType + `sheet.main+xml"/>` +
		`<Override PartName="/xl/styles.xml" ` + contentType + `styles+xml"/>` +
		`<Override PartName="/xl/worksheets/sheet1.xml" ` + contentType + `worksheet+xml"/></Types>`},
	{"_rels/.rels", linksStart +
		`<Relationship Id="rId1" Type="` + linkTypes + `/officeDocument" Target="xl/workbook.xml"/></Relationships>`},
	{"xl/workbook.xml", `<workbook ` + mainNamespace + ` xmlns:r="` + linkTypes + `">` +
		`<sheets><sheet name="Sheet1" sheetId="1" r:id="rId1"/></sheets></workbook>`},
	{"xl/_rels/workbook.xml.rels", linksStart +
		`<Relationship Id="rId1" Type="` + linkTypes + `/worksheet" Target="worksheets/sheet1.xml"/>` +
		`<Relationship Id="rId2" Type="` + linkTypes + `/styles" Target="styles.xml"/></Relationships>`},
	{"xl/styles.xml", `<styleSheet ` + mainNamespace + `>` +
		`<fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>` +
		`<fills count="2"><fill><patternFill patternType="none"/></fill>` +
		`<fill><patternFill patternType="gray125"/></fill></fills>` +
		`<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>` +
		`<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>` +
		`<cellXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/></cellXfs>` +
		`<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`},
	{"xl/worksheets/sheet1.xml", `<worksheet ` + mainNamespace + `><sheetData>`},
}

// An encoder streams one sheet. Its strings are inline, so that none has to be kept.
type encoder struct {
	archive *zip.Writer
	sheet   io.Writer // nil until the header is written
	columns []table.Column
	letters []string
	rows    int
	number  []byte // of the current row
	xml     []byte
	cell    []byte
}

// NewEncoder returns an encoder of a workbook. Nothing that it writes is a zip archive before Close.
func NewEncoder(w io.Writer, _ formats.Format, schema table.Schema) table.Encoder {
	return &encoder{archive: zip.NewWriter(w), columns: schema.Columns}
}

// start writes all that comes before the first row of data, unless that is done.
func (e *encoder) start() (err error) {
	if e.sheet != nil {
		return nil
	}
	if len(e.columns) > maxColumns {
		return diag.WithRemedy(fmt.Errorf("the table has %d columns, and a sheet holds 16,384", len(e.columns)),
			otherFormats)
	}
	e.archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) { return flate.NewWriter(w, 3) })
	for _, part := range parts {
		header := &zip.FileHeader{Name: part.name, Method: zip.Deflate}
		header.Modified = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC) // The bytes must not depend on the day.
		if e.sheet, err = e.archive.CreateHeader(header); err != nil {
			return err
		}
		if _, err = io.WriteString(e.sheet, declaration+part.content); err != nil {
			return err
		}
	}
	for j := range e.columns {
		e.letters = append(e.letters, columnName(j))
	}
	return e.writeRow(func(j int) error { return e.appendString(j, []byte(e.columns[j].Name)) })
}

func (e *encoder) Write(b *table.Batch) error {
	if err := e.start(); err != nil {
		return err
	}
	if e.rows+b.Len() > maxRows {
		return diag.WithRemedy(errors.New("the table has more than the 1,048,576 rows that a sheet holds, "+
			"counting the header"), otherFormats)
	}
	for i := range b.Len() {
		var features []float64
		if b.Features != nil {
			features = b.Features.RawRowView(i)
		}
		carried := b.Carried
		err := e.writeRow(func(j int) error {
			var isNumber bool
			if e.columns[j].IsFeature {
				e.cell, isNumber = celltext.AppendFloat(e.cell[:0], features[0]), !math.IsInf(features[0], 0)
				features = features[1:]
			} else {
				e.cell = carried[0].AppendText(e.cell[:0], i)
				isNumber = table.DeclarationOf(carried[0]) != table.DeclaredStrings && isPlainNumber(e.cell)
				carried = carried[1:]
			}
			if !isNumber || len(e.cell) == 0 {
				return e.appendString(j, e.cell)
			}
			e.startCell(j, `"><v>`)
			e.xml = append(append(e.xml, e.cell...), "</v></c>"...)
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// isPlainNumber reports whether text would be spelled the same after it was stored as a number.
// That rules out 007, 1.50 and ids that are longer than Excel shows.
func isPlainNumber(text []byte) bool {
	x, end := celltext.ScanNumber(text, 0, '.')
	if end == 0 || end < len(text) || len(text) > shownDigits && celltext.CountDigits(text[1:]) == len(text)-1 {
		return false
	}
	return string(celltext.AppendFloat(make([]byte, 0, 32), x)) == string(text)
}

func (e *encoder) writeRow(appendCell func(column int) error) error {
	e.rows++
	e.number = strconv.AppendInt(e.number[:0], int64(e.rows), 10)
	e.xml = append(append(append(e.xml[:0], `<row r="`...), e.number...), `">`...)
	start := len(e.xml)
	for j := range e.columns {
		if err := appendCell(j); err != nil {
			return err
		}
	}
	if len(e.xml) == start && len(e.columns) > 0 { // Readers skip a row that has no cell.
		e.startCell(0, `" t="inlineStr"><is><t/></is></c>`)
	}
	e.xml = append(e.xml, "</row>"...)
	_, err := e.sheet.Write(e.xml)
	return err
}

func (e *encoder) startCell(column int, afterReference string) {
	e.xml = append(append(append(append(e.xml, `<c r="`...), e.letters[column]...), e.number...), afterReference...)
}

// appendString appends a cell of text, unless that is empty.
func (e *encoder) appendString(column int, text []byte) error {
	if len(text) == 0 {
		return nil
	}
	const startText = `<t xml:space="preserve">`
	decoded, _ := celltext.AppendUTF8(make([]byte, 0, 64), text)
	e.startCell(column, `" t="inlineStr"><is>`)
	start, length, hasRuns := len(e.xml), 0, false
	e.xml = append(e.xml, startText...)
	for i, char := range string(decoded) {
		switch length += utf16.RuneLen(char); {
		case char == '&' || char == '<' || char == '>' || char == '\r':
			e.xml = fmt.Appendf(e.xml, "&#%d;", char)
		case char < ' ' && char != '\t' && char != '\n' || char == 0xfffe || char == 0xffff:
			e.xml = fmt.Appendf(e.xml, "_x%04X_", char)
		case char == '_' && resemblesUnit(decoded[i:]):
			// Ending the run breaks up the look-alike. Excel's own way, _x005F_, would show in openpyxl.
			e.xml, hasRuns = append(e.xml, "_</t></r><r>"+startText...), true
		default:
			e.xml = utf8.AppendRune(e.xml, char)
		}
	}
	if length > maxCellLength {
		return &table.Error{Column: e.columns[column].Name, Err: diag.WithRemedy(fmt.Errorf(
			"cell %s would have %d characters, and Excel holds 32,767", cellName(column, e.rows), length), otherFormats)}
	}
	if e.xml = append(e.xml, "</t>"...); hasRuns {
		e.xml = append(slices.Insert(e.xml, start, []byte("<r>")...), "</r>"...)
	}
	e.xml = append(e.xml, "</is></c>"...)
	return nil
}

// resemblesUnit ignores the last underscore, which the escape of a control character could supply.
func resemblesUnit(text []byte) bool {
	_, ok := escapedUnit(append(slices.Clip(text[:min(len(text), unitSize-1)]), '_'))
	return ok
}

func (e *encoder) Flush() error { return nil }

func (e *encoder) Close() error {
	if err := e.start(); err != nil {
		return err
	}
	if _, err := io.WriteString(e.sheet, "</sheetData></worksheet>"); err != nil {
		return err
	}
	return e.archive.Close()
}
