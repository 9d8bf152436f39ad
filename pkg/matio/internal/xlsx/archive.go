package xlsx

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/compress/flate"

	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/pkg/matio/internal/input"
)

// The limits on unpacked size. docs/sheets-and-json.md states them.
const (
	freeExpansion, maxExpansion = 1 << 30, 200  // of all the XML that is read, and of a sheet as text
	freeStrings, maxStrings     = 128 << 20, 20 // of the shared strings, which are held in memory
	maxIndexSize                = 64 << 20      // of the list of sheets, and of the styles
	maxParts                    = 10_000        // of the sheets, and of the parts that a workbook links to
)

const saveAsCSV = "save the sheet as CSV"

var (
	errExpansion = diag.WithRemedy(fmt.Errorf(
		"the workbook unpacks to more than 1 GiB plus %d times its size, which is the limit", maxExpansion), saveAsCSV)
	errManyParts = diag.WithRemedy(errors.New(
		"the workbook has more than 10,000 sheets or other parts, which is the limit"), saveAsCSV)
	errLongText = diag.WithRemedy(fmt.Errorf(
		"the workbook has a cell or tag of more than %d MiB, which is the limit", maxToken>>20), "shorten or delete it")
)

// damaged wraps no error, so that no caller mistakes cut data for io.EOF.
func damaged(format string, args ...any) error {
	return diag.WithRemedy(fmt.Errorf("the xlsx workbook is cut short or damaged (%s)", fmt.Sprintf(format, args...)),
		"copy or save the file again")
}

// An archive is the zip file that holds a workbook's parts.
type archive struct {
	parts    map[string]*zip.File // by lower-case name
	size     int64
	unpacked int64
}

func openArchive(file *io.SectionReader) (*archive, error) {
	r, err := zip.NewReader(file, file.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // Nothing is unpacked to a path.
		return nil, damaged("its list of parts cannot be read")
	}
	r.RegisterDecompressor(zip.Deflate, flate.NewReader)
	a := &archive{parts: map[string]*zip.File{}, size: file.Size()}
	for _, f := range r.File {
		a.parts[strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(f.Name, `\`, "/"), "/"))] = f
	}
	return a, nil
}

func (a *archive) maxUnpacked() int64 { return freeExpansion + maxExpansion*a.size }

// Recognize reports whether a zip archive is a workbook, if only one that is damaged or that Open refuses by name.
func Recognize(in *input.Input) bool {
	file, err := in.RandomAccess("zip")
	if err != nil {
		return true // Open reports it.
	}
	if a, err := openArchive(file); err == nil {
		main, _ := a.mainPart()
		return a.isOpenDocument() || strings.HasPrefix(main, "xl/") || strings.HasPrefix(path.Base(main), "workbook")
	}
	const firstNameAt = 30
	name := make([]byte, 16)
	n, _ := file.ReadAt(name, firstNameAt)
	return slices.ContainsFunc([]string{"[Content_Types]", "_rels/", "docProps/", "xl/"},
		func(start string) bool { return strings.HasPrefix(string(name[:n]), start) })
}

func (a *archive) isOpenDocument() bool {
	return a.parts["mimetype"] != nil && a.parts["content.xml"] != nil
}

// mainPart returns the name of the part that lists the sheets.
func (a *archive) mainPart() (string, error) {
	links, err := a.links("")
	if part := targetOf(links, "officeDocument"); part != "" {
		return part, err
	}
	if usual := "xl/workbook.xml"; a.parts[usual] != nil {
		return usual, nil
	}
	return "", damaged("it has no list of sheets")
}

// A link is a relationship from one part to another.
type link struct{ id, kind, target string }

// targetOf returns the part that the first link of this kind leads to, or "".
func targetOf(links []link, kind string) string {
	if i := slices.IndexFunc(links, func(l link) bool { return l.kind == kind }); i >= 0 {
		return links[i].target
	}
	return ""
}

// links returns the relationships of a part, or those of the archive for "".
func (a *archive) links(from string) (links []link, err error) {
	folder, name := path.Split(from)
	s := a.scanIndex(folder + "_rels/" + name + ".rels")
	for s.next() {
		if s.at("Relationship") && s.attribute("Target") != "" {
			if len(links) == maxParts {
				return nil, errManyParts
			}
			target := strings.ToLower(strings.ReplaceAll(s.attribute("Target"), `\`, "/"))
			if target[0] != '/' {
				target = "/" + folder + target
			}
			links = append(links, link{s.attribute("Id"), path.Base(s.attribute("Type")), path.Clean(target)[1:]})
		}
	}
	return links, s.err
}

// scanIndex is scan for a part whose entries are all kept in memory.
func (a *archive) scanIndex(name string) *scanner {
	// archive/zip refuses to unpack more than the size that is declared.
	if f := a.parts[name]; f != nil && f.UncompressedSize64 > maxIndexSize {
		return &scanner{err: diag.WithRemedy(fmt.Errorf("the workbook's part %q has more than %d MiB, which is the limit",
			name, maxIndexSize>>20), saveAsCSV)}
	}
	return a.scan(name)
}

// scan starts to read a part. Its checksum is verified when the scanner reaches the end.
func (a *archive) scan(name string) *scanner {
	f := a.parts[name]
	if f == nil {
		return &scanner{err: damaged("it lacks the part %q", name)}
	}
	if f.Flags&1 != 0 {
		return &scanner{err: input.Unsupported("an encrypted workbook", "save it without a password")}
	}
	r, err := f.Open()
	if err != nil {
		return &scanner{err: damaged("%v", err)}
	}
	return &scanner{r: &partReader{r, a}}
}

// A partReader explains its library's errors, and bounds what is unpacked.
type partReader struct {
	r       io.Reader
	archive *archive
}

func (p *partReader) Read(b []byte) (int, error) {
	n, err := p.r.Read(b)
	if p.archive.unpacked += int64(n); p.archive.unpacked > p.archive.maxUnpacked() {
		return 0, errExpansion
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return 0, damaged("%v", err)
	}
	return n, err
}
