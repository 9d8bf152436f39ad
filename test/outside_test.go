package test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/internal/testkit"
)

func TestTheBatchMakefile(t *testing.T) {
	testkit.Program(t, "make")
	s := newShell(t)
	s.run(`mkdir logs; cp "$1" Makefile; for i in 1 2; do simulate -n 600 -p 8 --anomalies 0.05 --drift --seed $i -o logs/site$i.csv; done`,
		filepath.Join(testkit.Root(), "examples", "batch.mk"))
	const build = `env -u MAKEFLAGS -u MAKELEVEL make -j4`
	s.run(build + `; for f in out/site{1,2}.{model,scores.csv,roc.png,timeline.png}; do test -s $f; done`)
	areas := s.table(`cat out/auc.csv`)
	if names := strings.Join(areas.text("log"), " "); names != "site1 site2" {
		t.Errorf("the table has %s", names)
	}
	wantNear(t, "AUC", areas.column("auc"), 0.15, 1, 1)

	if again := s.run(build); strings.Contains(again, "site") {
		t.Errorf("with no change it ran\n%s", again)
	}
	const age = `touch -t 200001010000 logs/*; touch -t 200101010000 out/*; `
	if again := s.run(age + `touch logs/site2.csv; ` + build); strings.Contains(again, "site1.arrow") || !strings.Contains(again, "site2.model") {
		t.Errorf("after a change to site2 it ran\n%s", again)
	}
	if failed := s.try(`(cat logs/site1.csv; echo 1,2) > logs/broken.csv; ` + build + ` -k`); failed.code == 0 || strings.Contains(s.run(`ls -A out`), "broken") {
		t.Errorf("a broken log gave exit %d, and left\n%s", failed.code, s.run(`ls -A out`))
	}
	if rows := s.table(`rm logs/broken.csv logs/site1.csv; ` + build + ` -s; cat out/auc.csv`).rows; len(rows) != 1 {
		t.Errorf("with one log left the table has %q", rows)
	}
}

// The program is the one in the manual, so that stays right too.
func TestAProgramInAnotherModule(t *testing.T) {
	s := newShell(t)
	_, program, _ := strings.Cut(readFile(t, inCheckout("docs/library.md")[0]), "```go\n")
	program, _, _ = strings.Cut(program, "```")
	s.write("main.go", program)
	s.write("b.csv", "a,b\n1,2\n2,1\n-1,1\n3,2\n-2,-3\n")
	// The checkout's own requirements keep this off the network.
	got := s.run(`sed '1s/.*/module example.com\/user/' "$1/go.mod" > go.mod; cp "$1/go.sum" .
		go mod edit -require github.com/tylerkit/tylerkit@v0.0.0 -replace "github.com/tylerkit/tylerkit=$1"
		go run . < b.csv`, filepath.Clean(testkit.Root()))
	if !strings.Contains(got, "0.455221") || !strings.Contains(got, "0.3828") {
		t.Errorf("it printed\n%s", got)
	}
}
