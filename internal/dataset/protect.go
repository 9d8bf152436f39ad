package dataset

import (
	"io/fs"
	"os"
	"slices"

	"github.com/tylerkit/tylerkit/internal/base/atomicfile"
	"github.com/tylerkit/tylerkit/internal/base/diag"
	"github.com/tylerkit/tylerkit/internal/base/formats"
)

// A NamedFile is the value of a flag that names a file. Flag is spelled as messages show it.
type NamedFile struct{ Flag, Name string }

// outputs returns the files that flags name for writing.
func (f *Files) outputs() []NamedFile {
	if f.OutputName == "" {
		return f.Written
	}
	return append([]NamedFile{{"-o", f.OutputName}}, f.Written...)
}

// checkNames refuses, before anything is written, outputs that would replace one another or a
// file that a flag names for reading, and names that promise a packing that they would not get.
func (f *Files) checkNames() error {
	outputs := f.outputs()
	for i, out := range outputs {
		if packing := formats.Packing(out.Name); packing != "" && slices.Contains(f.Written, out) {
			return diag.Usagef("%s does not write %s files; drop that from the name %s", out.Flag, packing, out.Name)
		}
		for _, earlier := range outputs[:i] {
			if sameFile(out.Name, earlier.Name) {
				return diag.Usagef("%s and %s both write %s; give each a file of its own", earlier.Flag, out.Flag, out.Name)
			}
		}
	}
	if packing := formats.UnwritablePacking(f.OutputName); packing != "" {
		return diag.Usagef("cannot write %s files; end the name in %s or %s, or pipe the output to a program that packs it",
			packing, formats.Gzip, formats.Zstd)
	}
	for _, in := range f.Read {
		if err := f.protect(in.Name, false); err != nil {
			return err
		}
	}
	return nil
}

// protect refuses to read a file that an output would replace or add to. If the file is
// replaceable, -o may take its place, since that happens only once it has been read.
func (f *Files) protect(name string, replaceable bool) error {
	in, _ := os.Stat(name)
	if name == "-" {
		in, name = statOf(f.Stdin), "on standard input"
	}
	outputs := f.outputs()
	if replaceable && f.output != nil && f.output.file != nil && !f.output.file.Streams() {
		outputs = f.Written
	}
	for _, out := range outputs {
		if info, _ := os.Stat(out.Name); sameContent(in, info) {
			return diag.Usagef("%s would replace the input %s, which would be lost; give the output a file of its own",
				out.Flag, name)
		}
	}
	if f.OutputName == "" && sameContent(in, statOf(f.Stdout)) {
		return diag.Usagef("the input %s is also standard output; send the output to another file", name)
	}
	return nil
}

// checkApartFromStdout refuses a further output that standard output is written to as well.
func (f *Files) checkApartFromStdout(name string) error {
	if f.output == nil {
		return nil
	}
	_, inUse := f.output.Writer.(standardOutput)
	if info, _ := os.Stat(name); inUse && sameContent(info, statOf(f.Stdout)) {
		return diag.Usagef("%s is also standard output; give each output a file of its own", name)
	}
	return nil
}

// statOf describes a standard stream, or returns nil.
func statOf(stream any) fs.FileInfo {
	file, _ := stream.(*os.File)
	info, _ := file.Stat()
	return info
}

// sameContent reports whether a and b, which may be nil, are one file or pipe. Devices, such as
// a terminal or /dev/null, can be shared.
func sameContent(a, b fs.FileInfo) bool {
	return os.SameFile(a, b) && (a.Mode().IsRegular() || a.Mode()&fs.ModeNamedPipe != 0)
}

// sameFile reports whether two names stand for one file, which need not exist.
func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil || errB == nil {
		return sameContent(infoA, infoB)
	}
	pathA, errA := atomicfile.Resolve(a)
	pathB, errB := atomicfile.Resolve(b)
	return errA == nil && errB == nil && pathA == pathB
}
