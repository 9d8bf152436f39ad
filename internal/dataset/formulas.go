package dataset

import (
	"errors"
	"os"

	"github.com/tylerkit/tylerkit/internal/base/diag"
)

// noteFormulas passes on the writer's warnings if the table went to a file, which
// someone may open in a spreadsheet. In a pipe they would be repeated by every step.
func (f *Files) noteFormulas() {
	if f.OutputName == "" {
		file, ok := f.Stdout.(*os.File)
		if !ok {
			return
		}
		if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() {
			return
		}
	}
	for _, warning := range f.table.writer.Warnings() {
		if note := (diag.Note{}); errors.As(warning, &note) {
			f.Console.Note(note)
		}
	}
}
