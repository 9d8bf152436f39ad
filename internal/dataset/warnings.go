package dataset

import (
	"errors"
	"os"

	"github.com/tylerkit/tylerkit/internal/base/diag"
)

// noteWarnings passes on the writer's warnings. Formulas only matter in a file, which
// someone may open in a spreadsheet. In a pipe their note would be repeated by every step.
func (f *Files) noteWarnings() {
	for _, warning := range f.table.writer.Warnings() {
		if note := (diag.Note{}); errors.As(warning, &note) && (note.Kind != diag.Formula || f.writesFile()) {
			f.Console.Note(note)
		}
	}
}

func (f *Files) writesFile() bool {
	if f.OutputName != "" {
		return true
	}
	file, ok := f.Stdout.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode().IsRegular()
}
