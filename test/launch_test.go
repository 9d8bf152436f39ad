package test

import (
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/internal/testkit"
)

// makeSmallShards cuts all.txt into 1.csv and 2.csv.
func (s shell) makeSmallShards() {
	s.Helper()
	s.run(`simulate -n 400 -p 3 > all.txt; head -201 all.txt > 1.csv; sed 2,201d all.txt > 2.csv`)
}

func (s shell) wantSmallFit() {
	s.Helper()
	wantAgreement(s.T, "the matrix", s.table(`cat fit.csv`), s.table(`tyler all.txt`), 2e-7)
}

// onMockSlurm starts a script that runs under mockSrun.
const onMockSlurm = `export PATH=$PWD/mock:$PATH SLURM_JOB_ID=1; `

// mockSrun puts an srun in mock/ that logs its options, runs one task with an empty environment, and then runs after.
func (s shell) mockSrun(after string) {
	s.Helper()
	s.run(`mkdir -p mock; touch mock/srun mock/scontrol; chmod +x mock/*`)
	s.write("mock/srun", `#!/usr/bin/env bash
[[ $1 != --version ]] || exec echo slurm 22.05.8
while [[ $1 == --* ]]; do echo "$1" >> options; shift; done
env -i SLURM_PROCID=0 "$BASH" "${@:2}"
`+after+"\n")
}

func TestAnInstalledDriverKeepsItsPrefixInACopy(t *testing.T) {
	s := newShell(t)
	s.makeSmallShards()
	s.mockSrun("")
	s.run(`"$1/scripts/install" add "$PWD/root" tk- "$2"; cp root/bin/tk-tyler-shards slurm_script`, testkit.Root(), binDir)
	s.run(onMockSlurm + `rm root/bin/tk-score; TYLERKIT_BIN=root/bin SLURM_STEP_ID=0 SLURM_CPUS_PER_TASK=3 \
		SLURM_JOB_CPUS_PER_NODE=4 ./slurm_script fit --tasks 99999999999999999999 ?.csv -- -o fit.csv
		for option in --overlap --cpus-per-task=3 --export=ALL --ntasks=1; do grep -x -e $option options; done`)
	s.wantSmallFit()
	s.fails(1, onMockSlurm+`./slurm_script score --model 1.csv --out scores 2.csv`, "cannot find tk-score")

	testkit.Program(t, "man")
	page := s.run(`LC_ALL=C.UTF-8 man --warnings -l root/share/man/man1/tk-tyler-shards.1 2> warnings; test ! -s warnings`)
	for _, want := range []string{"SYNOPSIS", "tk-tyler-shards fit", "DESCRIPTION", "--retries N"} {
		if !strings.Contains(page, want) {
			t.Errorf("the manual page lacks %q:\n%s", want, page)
		}
	}
}

func TestASumThatShowsLateIsNoFailure(t *testing.T) {
	s := newShell(t)
	s.makeSmallShards()
	s.mockSrun(`if [[ -e w/1/2.sum ]]; then mv w/1/2.sum late; (sleep 0.5; mv late w/1/2.sum) &> /dev/null & fi`)
	s.run(onMockSlurm+`"$1" fit --work w --retries 0 ?.csv -- -o fit.csv`, driver())
	s.wantSmallFit()
}

func TestAJobResumesInAnotherTimeZoneAndLocale(t *testing.T) {
	s := newShell(t)
	s.makeSmallShards()
	s.mockSrun("")
	job := `TYLERKIT_BIN=faulty "$1" fit --retries 0 1.csv é.csv -- -o fit.csv`
	s.sabotage(`[[ $* != *--state* ]] || exit 1`)
	s.run(onMockSlurm+`mv 2.csv é.csv; ! TZ=EST5 LC_ALL=C `+job, driver())
	s.sabotage("")
	s.run(onMockSlurm+`TZ=JST-9 LC_ALL=C.UTF-8 `+job+` 2> said || cat said >&2; grep 'going on from round 2' said`, driver())
	s.wantSmallFit()
}

func TestAnotherParallelIsNotTakenForGNUs(t *testing.T) {
	s := newShell(t)
	s.makeSmallShards()
	s.run(`mkdir other; printf '#!/bin/sh\necho "parallel: invalid option" >&2; exit 1\n' > other/parallel
		chmod +x other/parallel; ln -s "$BASH" other/`)
	alone := s.try(`PATH=$PWD/other "$1" fit --launcher parallel ?.csv`, driver())
	if alone.code != 1 || !strings.Contains(alone.stderr, "is not GNU parallel") {
		t.Errorf("%+v", alone)
	}
	needGNUParallel(t)
	s.run(`PATH=$PWD/other:$PATH "$1" fit --tasks 1000000 ?.csv -- -o fit.csv`, driver())
	s.wantSmallFit()
}

func TestNoOutputReplacesAShard(t *testing.T) {
	s := newShell(t)
	s.makeSmallShards()
	s.mockSrun("")
	s.run(`ln -s "$1" tyler-shards; ln -s 2.csv link; cp 2.csv 1-1.csv; tyler 1.csv --save m`, driver())
	for _, job := range []string{
		`fit ?.csv -- -o 2.csv`, `fit ?.csv -- --output=link`, `fit ?.csv -- -qo./1.csv`, `fit ?.csv -- --save link`,
		`score --model m --out . 1.csv 1-1.csv`,
	} {
		s.fails(2, onMockSlurm+`./tyler-shards `+job, "would replace the shard")
	}
}

func TestMergeCompletesFolders(t *testing.T) {
	for program, c := range map[string]struct{ script, want string }{
		"bash": {`. <(tyler --generate bash); _tylerkit_tyler tyler su --merge; printf '%s\n' "${COMPREPLY[@]}"`, "sums 1\n"},
		"zsh":  {`tyler --generate zsh | grep -e "^.'--merge" | grep -o ':_files -/'`, ":_files -/\n"},
		"fish": {`tyler --generate fish > c; HOME=. fish -c "source c; complete -C 'tyler --merge su'" | cut -f1`, "sums 1/\n"},
	} {
		t.Run(program, func(t *testing.T) {
			testkit.Program(t, program)
			if got := newShell(t).run(`mkdir 'sums 1'; touch sum.csv; set +e; ` + c.script); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}
