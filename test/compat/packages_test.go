//go:build compat

package compat

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const module = "github.com/tylerkit/tylerkit"

// checkPackages builds one program against each version's pkg/, and compares what
// the two write. Beside testdata/user, the program holds a generated file that
// compiles only if everything that the release exports is still there.
func checkPackages(t *testing.T, release, today build) {
	assertions := apiAssertions(t, release)
	var outcomes []outcome
	for _, b := range []build{release, today} {
		dir := t.TempDir()
		must(t, os.CopyFS(dir, os.DirFS("testdata/user")))
		must(t, os.WriteFile(filepath.Join(dir, "api.go"), []byte(assertions), 0o666))
		// That version's own requirements keep this off the network.
		mustRun(t, b.source, "cp", "go.mod", "go.sum", dir)
		mustRun(t, dir, "go", "mod", "edit", "-module", "example.com/user",
			"-require", module+"@v0.0.0", "-replace", module+"="+b.source)
		mustRun(t, dir, "go", "build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", "user")
		result := runScript(t, "user", build{bin: dir}, release, t.TempDir())
		if result.code != 0 {
			t.Fatalf("built against %s, the program failed: %s", b.source, result.stderr)
		}
		outcomes = append(outcomes, result)
	}
	if err := compare(outcomes[0], outcomes[1]); err != nil {
		t.Error(err)
	}
}

// apiAssertions returns a Go file that uses every exported name of a build's pkg/
// with its exact type. The compiler is the judge, so a type may move behind an alias.
func apiAssertions(t *testing.T, b build) string {
	exports := map[string]string{}
	listing := mustRun(t, b.source, "go", "list", "-trimpath", "-export", "-f", "{{.ImportPath}} {{.Export}}", "./pkg/...")
	for line := range strings.Lines(listing) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		if !strings.Contains(path, "/internal/") {
			exports[path] = file
		}
	}
	packages := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(exports[path])
	})
	w := &assertionWriter{imports: map[string]bool{}}
	for path := range exports {
		pkg, err := packages.Import(path)
		must(t, err)
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				w.object(object)
			}
		}
	}
	header := "package main\n"
	for path := range w.imports {
		header += fmt.Sprintf("import %q\n", path)
	}
	return header + w.body.String()
}

type assertionWriter struct {
	body    strings.Builder
	imports map[string]bool
}

func (w *assertionWriter) qualifier(pkg *types.Package) string {
	w.imports[pkg.Path()] = true
	return pkg.Name()
}

func (w *assertionWriter) spell(t types.Type) string { return types.TypeString(t, w.qualifier) }

func (w *assertionWriter) declare(format string, args ...any) {
	fmt.Fprintf(&w.body, "var _ "+format+"\n", args...)
}

func (w *assertionWriter) object(object types.Object) {
	name := w.qualifier(object.Pkg()) + "." + object.Name()
	switch object := object.(type) {
	case *types.Const:
		w.declare("%s = %s", w.spell(types.Default(object.Type())), name)
		// If the value has changed, the key false appears twice.
		w.declare("= map[bool]int{false: 0, %s == %s: 0}", name, object.Val().ExactString())
	case *types.Var:
		w.declare("*%s = &%s", w.spell(object.Type()), name)
	case *types.Func:
		w.declare("%s = %s", w.spell(object.Type()), name)
	case *types.TypeName:
		w.namedType(name, object.Type())
	}
}

func (w *assertionWriter) namedType(name string, t types.Type) {
	if types.Comparable(t) {
		w.declare("map[%s]bool", name)
	}
	if structure, ok := t.Underlying().(*types.Struct); ok {
		w.declare("= %s{}", name)
		for field := range structure.Fields() {
			if field.Exported() {
				w.declare("= %s{%s: *new(%s)}", name, field.Name(), w.spell(field.Type()))
				w.declare("*%s = &new(%s).%s", w.spell(field.Type()), name, field.Name())
			}
		}
	} else {
		w.declare("= (*%s)(new(%s))", w.spell(t.Underlying()), name)
	}
	for _, receiver := range []types.Type{t, types.NewPointer(t)} {
		for method := range types.NewMethodSet(receiver).Methods() {
			if method.Obj().Exported() {
				signature := strings.TrimPrefix(w.spell(method.Type()), "func")
				w.declare("interface{ %s%s } = *new(%s)", method.Obj().Name(), signature, w.spell(receiver))
			}
		}
	}
}
