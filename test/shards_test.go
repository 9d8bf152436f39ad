package test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/internal/testkit"
)

// makeShards cuts all.csv into eight uneven files in shards/, under awkward names.
func (s shell) makeShards() {
	s.Helper()
	lines := strings.SplitAfter(s.run(`mkdir shards; simulate -n 30000 -p 24 --anomalies 0.02 | tee all.csv`), "\n")
	cuts := []int{1, 3, 40, 700, 3000, 9000, 9500, 21000, 30001}
	for i, name := range []string{"a b", "it's", `"quoted"`, "$(touch ran)", "{}", "star*", "new\nline", `back\slash;`} {
		s.write(filepath.Join("shards", fmt.Sprint(i+1, " ", name, ".csv")), lines[0]+strings.Join(lines[cuts[i]:cuts[i+1]], ""))
	}
}

// sabotage puts a tyler in faulty/ that logs its calls and runs fault first.
func (s shell) sabotage(fault string) {
	s.Helper()
	s.run(`mkdir -p faulty; ln -sf "$(command -v score)" faulty/`)
	s.write("faulty/tyler", "#!/usr/bin/env bash\necho \"$SLURMD_NODENAME $*\" >> calls\n"+fault+"\nexec \""+binDir+"/tyler\" \"$@\"\n")
	s.run(`chmod +x faulty/tyler`)
}

// killOnce lets shard 5 of round 3 get halfway, and then kills it and its task.
const killOnce = `if [[ $* == *"--shard 5/8 --state "*/2.state* && ! -e killed ]]; then
	touch killed
	mkfifo stalled
	"$REAL/tyler" "${@:1:$#-1}" stalled &
	exec 3> stalled
	head -n 4000 "${!#}" >&3
	kill -KILL $! $PPID $$
fi`

func driver() string { return filepath.Join(testkit.Root(), "scripts", "tyler-shards") }

// checkFitOverShards runs the driver after launch, and compares with one process.
func checkFitOverShards(s shell, launch string) {
	s.makeShards()
	s.sabotage(killOnce)
	prefix := `export REAL="$2" TYLERKIT_BIN=faulty; ` + launch + ` "$1" `
	s.run(prefix+`fit --work "work 'in' {} progress" shards/* -- --save shards.model -o shards.csv -v 2> said`, driver(), binDir)
	wantAgreement(s.T, "the matrix", s.table(`cat shards.csv`), s.table(`tyler all.csv --save all.model`), 2e-7)
	said, rounds := s.run(`test -e killed; test ! -e ran; cat said`), s.number(`grep -c -e --merge calls`)
	if s.Logf("%g rounds", rounds); rounds > 12 || !strings.Contains(said, "round 3: trying shard 5") {
		s.Errorf("%g rounds, want 12 at most and a second try; it said\n%s", rounds, said)
	}
	if rho := fmt.Sprintf("rho %.6g,", s.number(`rho --print all.csv`)); !strings.Contains(said, rho) {
		s.Errorf("it said\n%s\nwithout the paper's %s", said, rho)
	}

	s.run(prefix+`score --model shards.model --out scores shards/* -- --alpha 0.02`, driver(), binDir)
	got := s.table(`echo time,label,score,p_value,alarm; for f in scores/*; do sed 1d "$f"; done`)
	want := s.table(`score --model all.model --alpha 0.02 all.csv`)
	wantAgreement(s.T, "the scores", got, want, 2e-7)
	wantNear(s.T, "the p-values", got.column("p_value"), 0.001, want.column("p_value")...)
	if left, _ := filepath.Glob(filepath.Join(s.dir, "*work*")); left != nil {
		s.Errorf("the job left %q", left)
	}
}

func needGNUParallel(t *testing.T) {
	testkit.Program(t, "parallel")
	if _, inSlurm := os.LookupEnv("SLURM_JOB_ID"); inSlurm {
		t.Setenv("SLURM_JOB_ID", "")
	}
}

func TestShardsWithGNUParallel(t *testing.T) {
	needGNUParallel(t)
	checkFitOverShards(newShell(t), "")
}

func TestAStoppedJobResumes(t *testing.T) {
	needGNUParallel(t)
	s := newShell(t)
	s.makeShards()
	job := `TYLERKIT_BIN=faulty "$1" fit --retries 1 shards/* -- --rho calibrated -o out.csv`
	s.sabotage(`[[ $* != *"--shard 2/8 --state "*/3.state* ]] || exit 1`)
	if stopped := s.try(job, driver()); stopped.code != 1 || !strings.Contains(stopped.stderr, "failed 2 times") {
		t.Fatalf("%+v", stopped)
	}
	if other := s.try(`test ! -e out.csv; `+job+` --tol 1e-4`, driver()); other.code != 1 || !strings.Contains(other.stderr, "other shards or flags") {
		t.Errorf("%+v", other)
	}
	s.sabotage("")
	calls := s.run(`rm calls; `+job+`; head -2 calls`, driver())
	if !strings.Contains(calls, "--shard 2/8") || strings.Count(calls, "/3.state") != 2 || !strings.Contains(calls, "--merge") {
		t.Errorf("it went on with\n%swant shard 2 of round 4, and then the merge", calls)
	}
	wantAgreement(t, "the matrix", s.table(`cat out.csv`), s.table(`tyler --rho calibrated all.csv`), 2e-7)
}

func TestShardsTakeTheirUnitsFromAModel(t *testing.T) {
	s := newShell(t)
	s.run(`simulate -n 900 -p 6 --drift | awk -F, -v OFS=, 'NR > 1 { $2 *= 1000 } 1' > all.csv; head -301 all.csv > 1.csv; sed 2,301d all.csv > 2.csv
		tyler all.csv --standardize --save units -o whole.csv; mkdir sums`)
	if said := s.run(`tyler --shard 1/2 1.csv -o sums/1.sum 2>&1`); !strings.Contains(said, "--units") {
		t.Errorf("on raw rows it said %q", said)
	}
	s.fails(1, `tyler --shard 2/2 2.csv --units units -o sums/2.sum; tyler --merge sums --next 1.state --units units`, "1.sum is stale")
	merged := s.table(`for round in $(seq 30); do
			for i in 1 2; do tyler --shard $i/2 $state --units units $i.csv -o sums/$i.sum; done
			tyler --merge sums $state --units units --next $round.state
			[[ -e $round.state ]] || break
			state="--state $round.state"
		done`)
	wantAgreement(t, "the matrix", merged, s.table(`cat whole.csv`), 2e-7)
}

func TestAWrongSumIsNeverMerged(t *testing.T) {
	s := newShell(t)
	s.run(`for i in 1 2 3; do simulate -n 200 -p 4 --seed $i -o $i.csv; done; simulate -p 5 -o other.csv; mkdir first second
		for i in 1 2; do tyler --shard $i/2 $i.csv -o first/$i.sum; done
		tyler --merge first --next 1.state -o early.csv
		for i in 1 2; do tyler --shard $i/2 --state 1.state $i.csv -o second/$i.sum; done
		test ! -e early.csv`)
	merge := `; tyler --merge trial --state 1.state --next 2.state`
	for change, cause := range map[string]string{
		`rm trial/2.sum`:                         "missing for 2",
		`cp trial/1.sum trial/copy.sum`:          "shard 1/2 is doubled",
		`cp first/2.sum trial/`:                  "trial/2.sum is stale",
		`head -c -50 second/2.sum > trial/2.sum`: "damaged",
		`cp 1.state trial/2.sum`:                 "not a sum",
		`rm trial/*`:                             "no .sum file",
	} {
		s.fails(1, `rm -rf trial; cp -R second trial; `+change+merge, cause)
	}
	s.fails(1, `tyler --merge second --state 1.state --next 2.state --rho 0.5`, "same flags")
	s.fails(1, `tyler --shard 2/2 --state 1.state 3.csv -o never.sum`, "not those of the first round")
	s.fails(1, `tyler --shard 2/2 1.csv -o first/2.sum; tyler --merge first --next 2.state`, "the same rows")
	s.fails(1, `tyler --shard 2/2 other.csv -o first/2.sum; tyler --merge first --next 2.state`, "same features")
	s.fails(1, `tyler --shard 2/3 2.csv -o first/2.sum; tyler --merge first --next 2.state`, "one of 3 shards")
	s.fails(2, `tyler --shard 1/2 --standardize 1.csv -o never.sum`, "--standardize")
	s.fails(1, `simulate --trials 1 -o trial.csv; tyler --shard 1/2 trial.csv -o never.sum`, "_trial")
	s.run(`tyler --shard 2/2 2.csv -o first/2.sum; tyler --merge first --next 3.csv --rho 1; test -s 3.csv`)
	s.run(`test ! -e 2.state; test ! -e never.sum`)
}
