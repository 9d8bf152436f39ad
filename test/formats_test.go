package test

import (
	"path/filepath"
	"strings"
	"testing"
)

// Each folder under testdata/formats holds files as a release wrote them, and the
// results that it got from them. They are never written again.
func TestStoredFilesOfEveryVersionOpen(t *testing.T) {
	folders, _ := filepath.Glob(filepath.Join("testdata", "formats", "v*"))
	if len(folders) == 0 {
		t.Fatal("no fixtures")
	}
	for _, folder := range folders {
		s := newShell(t)
		folder, _ = filepath.Abs(folder)
		s.run(`cp -R "$1"/* .`, folder)
		for _, file := range strings.Fields(s.run(`ls *.model`)) {
			name := strings.TrimSuffix(file, ".model")
			got := s.table(`probes=$1.probes.csv; [[ -e $probes ]] || probes=probes.csv
				score --model $1.model --alpha 0.25 --keep site $probes`, name)
			want := s.table(`cat $1.scores.csv`, name)
			wantAgreement(t, name, got, want, 1e-12)
			wantNear(t, name+": p-values", got.column("p_value"), 0, want.column("p_value")...)
		}
		if s.try(`test -e 2.state`).code != 0 { // Only models have a second version.
			continue
		}
		finished := s.table(`for round in $(seq 3 30); do
				tyler --merge sums --state $((round - 1)).state --next $round.state
				[[ -e $round.state ]] || break
				for i in 1 2; do tyler --shard $i/2 --state $round.state shard$i.csv -o sums/$i.sum; done
			done`)
		wantAgreement(t, "a fit that goes on from a stored state", finished, s.table(`(cat shard1.csv; sed 1d shard2.csv) | tyler`), 2e-7)
	}
}
