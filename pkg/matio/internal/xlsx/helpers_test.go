package xlsx_test

import (
	"archive/zip"
	"fmt"
	"html"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// A book is the parts of a workbook, by name.
type book map[string]string

// styles gives cell style 1 a date, 2 a date and time, 3 a time, 4 a duration and 5 a percentage.
const styles = `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="yyyy\-mm\-dd\ hh:mm"/></numFmts>
<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="164"/>
<xf numFmtId="21"/><xf numFmtId="46"/><xf numFmtId="10"/></cellXfs></styleSheet>`

// newBook returns a workbook of sheets, whose XML is given, named S1, S2 and so on.
func newBook(sheets ...string) book {
	link := func(id, kind, target string) string {
		return fmt.Sprintf(`<Relationship Id=%q Type="relationships/%s" Target=%q/>`, id, kind, target)
	}
	b := book{
		"_rels/.rels":          "<Relationships>" + link("a", "officeDocument", "xl/workbook.xml") + "</Relationships>",
		"xl/styles.xml":        styles,
		"xl/sharedStrings.xml": `<sst><si><t>site</t></si><si><r><t>no</t></r><r><t>rth</t></r><rPh><t>kita</t></rPh></si></sst>`,
	}
	list, links := "", link("a", "styles", "styles.xml")+link("b", "sharedStrings", "/xl/sharedStrings.xml")
	for i, sheet := range sheets {
		name := fmt.Sprint("S", i+1)
		list += fmt.Sprintf(`<sheet name=%q r:id=%[1]q/>`, name)
		links += link(name, "worksheet", name+".xml")
		b["xl/"+name+".xml"] = "<worksheet>" + sheet + "</worksheet>"
	}
	b["xl/workbook.xml"] = "<workbook><workbookPr/><sheets>" + list + "</sheets><calcPr/></workbook>"
	b["xl/_rels/workbook.xml.rels"] = "<Relationships>" + links + "</Relationships>"
	return b
}

// with replaces old in all parts.
func (b book) with(old, replacement string) book {
	for name, content := range b {
		b[name] = strings.ReplaceAll(content, old, replacement)
	}
	return b
}

func (b book) zip(t testing.TB) string {
	t.Helper()
	var out strings.Builder
	w := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(b)) {
		part, err := w.Create(name)
		must(t, err)
		_, err = io.WriteString(part, b[name])
		must(t, err)
	}
	must(t, w.Close())
	return out.String()
}

// grid returns the XML of a sheet whose rows are separated by | and whose cells by commas. A cell is a
// number, text, 'text, #ERROR!, @serial for a date, =FORMULA>value, or XML that follows `<c r="A1"`.
func grid(rows string, merged ...string) string {
	var xml strings.Builder
	xml.WriteString("<sheetData>")
	for i, row := range strings.Split(rows, "|") {
		fmt.Fprintf(&xml, `<row r="%d">`, i+1)
		for j, cell := range strings.Split(row, ",") {
			if cell != "" {
				fmt.Fprintf(&xml, `<c r="%c%d"%s</c>`, 'A'+j, i+1, cellXML(cell))
			}
		}
		xml.WriteString("</row>")
	}
	xml.WriteString("</sheetData><mergeCells>")
	for _, area := range merged {
		fmt.Fprintf(&xml, `<mergeCell ref=%q/>`, area)
	}
	return xml.String() + "</mergeCells>"
}

func cellXML(cell string) string {
	cell = strings.ReplaceAll(cell, "‚", ",") // A low quote stands for a comma.
	if _, err := strconv.ParseFloat(cell, 64); err == nil {
		return "><v>" + cell + "</v>"
	}
	switch cell[0] {
	case ' ':
		return cell
	case '@':
		return ` s="1"><v>` + cell[1:] + "</v>"
	case '#':
		return ` t="e"><v>` + cell + "</v>"
	case '=':
		formula, value, _ := strings.Cut(cell[1:], ">")
		return "><f>" + formula + "</f><v>" + value + "</v>"
	}
	return ` t="inlineStr"><is><t>` + html.EscapeString(strings.TrimPrefix(cell, "'")) + "</t></is>"
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
