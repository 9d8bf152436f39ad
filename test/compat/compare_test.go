//go:build compat

package compat

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"image/png"
	"io"
	"maps"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/klauspost/compress/zstd"
)

// tolerance is relative to the largest number in a column. It is the accuracy that
// the manual promises for a fit, so a better solver may change the digits below it.
const tolerance = 1e-7

// compare returns the differences that a script could notice. The wording on
// stderr is no promise, and is left out.
func compare(release, today outcome) error {
	if release.code != today.code {
		return fmt.Errorf("the exit code is %d, and was %d", today.code, release.code)
	}
	names := slices.Sorted(maps.Keys(release.files))
	if written := slices.Sorted(maps.Keys(today.files)); !slices.Equal(written, names) {
		return fmt.Errorf("the outputs are %q, and were %q", written, names)
	}
	var differences []error
	for _, name := range names {
		before, errBefore := decode(name, release.files[name])
		after, errAfter := decode(name, today.files[name])
		if err := errors.Join(errBefore, errAfter, compareTables(before, after)); err != nil {
			differences = append(differences, fmt.Errorf("%s: %w", name, err))
		}
	}
	return errors.Join(differences...)
}

// A table is rows of cells. A separator or a format's name is a cell too, so that
// the same numbers in another format do not compare as equal.
type table [][]string

var (
	cellOrSeparator = regexp.MustCompile(`[^,\t]+|[,\t]`)
	svgSizeOrText   = regexp.MustCompile(`<svg [^>]*|>[^<]+</text>`)
)

// decode turns an output into a table, without the project's own readers. Of a
// picture it keeps only the format, the size and, in SVG, the text.
func decode(name string, content []byte) (rows table, err error) {
	starts := func(magic string) bool { return bytes.HasPrefix(content, []byte(magic)) }
	switch {
	case slices.Contains([]string{".model", ".state", ".sum"}, filepath.Ext(name)):
		return nil, nil // cases check these by using them, since a later version may store more
	case starts("\x1f\x8b"):
		reader, err := gzip.NewReader(bytes.NewReader(content))
		if err != nil {
			return nil, err
		}
		return decodeInside("gzip", reader)
	case starts("\x28\xb5\x2f\xfd"):
		reader, err := zstd.NewReader(bytes.NewReader(content))
		if err != nil {
			return nil, err
		}
		defer reader.Close()
		return decodeInside("zstd", reader)
	case starts("ARROW1"):
		return decodeInside("Arrow file", bytes.NewReader(content[8:])) // a stream follows the padded magic
	case starts("\xff\xff\xff\xff"):
		return decodeArrow(content)
	case starts("\x89PNG"):
		config, err := png.DecodeConfig(bytes.NewReader(content))
		return table{{"PNG", strconv.Itoa(config.Width), strconv.Itoa(config.Height)}}, err
	case starts("%PDF"):
		return table{{"PDF"}}, nil
	case starts("<?xml"):
		return table{svgSizeOrText.FindAllString(string(content), -1)}, nil
	}
	for line := range strings.SplitSeq(string(content), "\n") {
		rows = append(rows, cellOrSeparator.FindAllString(line, -1))
	}
	return rows, nil
}

func decodeInside(container string, r io.Reader) (table, error) {
	content, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	rows, err := decode("", content)
	return append(rows, []string{container}), err
}

func decodeArrow(content []byte) (table, error) {
	reader, err := ipc.NewReader(bytes.NewReader(content))
	if err != nil {
		return nil, err
	}
	defer reader.Release()
	rows := table{nil}
	for _, field := range reader.Schema().Fields() {
		rows[0] = append(rows[0], field.Name+": "+field.Type.String())
	}
	for reader.Next() {
		for i := range int(reader.Record().NumRows()) {
			var row []string
			for _, column := range reader.Record().Columns() {
				row = append(row, column.ValueStr(i))
			}
			rows = append(rows, row)
		}
	}
	return rows, reader.Err()
}

func compareTables(release, today table) error {
	if len(today) != len(release) {
		return fmt.Errorf("there are %d lines, and were %d", len(today), len(release))
	}
	largest := map[int]float64{}
	for _, row := range release {
		for j, cell := range row {
			if x, ok := finite(cell); ok {
				largest[j] = max(largest[j], math.Abs(x))
			}
		}
	}
	for i, row := range release {
		if len(today[i]) != len(row) {
			return fmt.Errorf("line %d is %.200s, and was %.200s", i+1, fmt.Sprint(today[i]), fmt.Sprint(row))
		}
		for j, cell := range row {
			if !sameCell(cell, today[i][j], tolerance*largest[j]) {
				return fmt.Errorf("line %d has %q, and had %q", i+1, today[i][j], cell)
			}
		}
	}
	return nil
}

// sameCell lets numbers differ by the margin, unless both are whole, as counts and times are.
func sameCell(a, b string, margin float64) bool {
	x, isNumberA := finite(a)
	y, isNumberB := finite(b)
	fractional := strings.ContainsAny(a+b, ".e")
	return a == b || isNumberA && isNumberB && fractional && math.Abs(x-y) <= margin
}

func finite(cell string) (float64, bool) {
	x, err := strconv.ParseFloat(cell, 64)
	return x, err == nil && !math.IsNaN(x) && !math.IsInf(x, 0)
}

func TestOnlyLastDigitsMayDiffer(t *testing.T) {
	printed := func(text string) outcome { return outcome{files: map[string][]byte{"stdout": []byte(text)}} }
	release := printed("time,a\n1700000000,2\n1700000001,0.5\n")
	for today, same := range map[string]bool{
		"time,a\n1700000000,2.00000001\n1700000001,0.5\n": true,
		"time,a\n1700000000,2\n1700000001,0.500001\n":     false,
		"time,a\n1700000000,2\n1700000002,0.5\n":          false,
		"time,a\n1700000000,2\n1700000001,NaN\n":          false,
		"time,a\n1700000000,2\n1700000001,\n":             false,
		"time,b\n1700000000,2\n1700000001,0.5\n":          false,
		"time\ta\n1700000000\t2\n1700000001\t0.5\n":       false,
		"time,a\n1700000000,2\n":                          false,
	} {
		if err := compare(release, printed(today)); (err == nil) != same {
			t.Errorf("%q: got %v", today, err)
		}
	}
}
