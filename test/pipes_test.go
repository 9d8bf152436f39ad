package test

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tylerkit/tylerkit/internal/testkit"
)

// patience only turns a hang into a failure; nothing here is timed.
const patience = 2 * time.Minute

func TestSameBytesThroughAnyFormatAndThreads(t *testing.T) {
	s := newShell(t)
	for pipeline, lines := range map[string]int{
		`simulate $A $J | normalize $J | rho $J | tyler $J --to csv`:                                                                101,
		`simulate $A $J -n 40000 -p 13 | normalize $J | rho $J --method calibrated | tyler $J --standardize --to csv`:               14,
		`simulate $A $J -n 9000 -p 33 --anomalies 0.1 --drift | detrend $J | score $J --loo --alpha 0.1 --explain 2 --to csv`:       9001,
		`simulate $A $J -n 900 -p 9 --anomalies 0.1 | score $J --train 20 --trials 9 --estimator tyler,oas | roc $J --to csv`:       403,
		`simulate $A $J -n 9000 -p 33 --ar 0.9 --anomalies 0.02 | score $J --series --normal-only --alpha 0.1 --explain 2 --to csv`: 9001,
	} {
		want := s.run(pipeline)
		if got := strings.Count(want, "\n"); got != lines {
			t.Errorf("%s: %d lines, want %d", pipeline, got, lines)
		}
		for _, variant := range []string{`J=-j1`, `J=-j7`, `A='--to arrow'`, `A='--to arrow' J=-j3`, `A='--to tsv'`, `A='--to jsonl' J=-j3`} {
			if s.run(variant+"\n"+pipeline) != want {
				t.Errorf("%s: other bytes with %s", pipeline, variant)
			}
		}
	}
}

func TestHardCasesTakeFewIterations(t *testing.T) {
	s := newShell(t)
	for _, c := range [][2]string{
		{"-n 50 -p 100", ""}, {"-n 200 -p 182", ""}, {"-n 101 -p 100", "--rho 0"}, {"-n 200 -p 1000", ""},
		{"-n 250 -p 500 --shape equi:0.5", ""}, {"-n 100 -p 400", "--rho 0.1"},
	} {
		said := s.run(`simulate --to arrow $1 | tyler -v $2 2>&1 > /dev/null`, c[0], c[1])
		match := regexp.MustCompile(`(\d+) iterations`).FindStringSubmatch(said)
		if match == nil {
			t.Fatalf("%v: -v said %q", c, said)
		}
		if count, _ := strconv.Atoi(match[1]); count > 15 {
			t.Errorf("%v: %d iterations, want 15 at most", c, count)
		}
	}
}

func TestAClosedPipeEndsItSilently(t *testing.T) {
	s := newShell(t)
	for _, stages := range []string{"", "| normalize", "| detrend", "--to arrow | detrend --causal --to csv"} {
		result := s.try(`simulate -n 10000000000 -p 5 ` + stages + ` | head -1`)
		if result.stdout != "x1,x2,x3,x4,x5\n" || result.stderr != "" {
			t.Errorf("%s: stdout %q, stderr %q", stages, result.stdout, result.stderr)
		}
	}
	s.try(`simulate -p 600 | tyler --save kept.model | head -1`)
	s.run(`test -s kept.model`)
}

// start runs a script with pipes to it and from it.
func (s shell) start(script string) (*exec.Cmd, io.WriteCloser, *bufio.Reader) {
	s.Helper()
	cmd := s.command(script)
	stdin, err := cmd.StdinPipe()
	if err != nil {
		s.Fatal(err)
	}
	stdout, err := cmd.StdoutPipe()
	if err != nil {
		s.Fatal(err)
	}
	if err := cmd.Start(); err != nil {
		s.Fatal(err)
	}
	watchdog := time.AfterFunc(patience, func() { _, _ = stdin.Close(), stdout.Close() })
	s.Cleanup(func() { watchdog.Stop(); _ = stdin.Close(); _ = cmd.Wait() })
	return cmd, stdin, bufio.NewReader(stdout)
}

func TestEachLiveRowIsAnsweredBeforeTheNext(t *testing.T) {
	s := newShell(t)
	s.run(`simulate -n 500 -p 4 --drift | detrend --causal | tyler --standardize --save m --no-matrix`)
	rows := strings.SplitAfter(s.run(`simulate -n 12 -p 4 --drift --seed 2 | tee log.csv`), "\n")
	for _, format := range []string{"csv", "arrow", "jsonl"} {
		pipeline := `detrend --causal --to ` + format + ` | score --model m --alpha 0.01 --explain 1 --to csv`
		want := strings.SplitAfter(s.run(`< log.csv `+pipeline), "\n")
		_, stdin, answers := s.start(pipeline)
		for i, row := range rows[:len(rows)-1] {
			if _, err := io.WriteString(stdin, row); err != nil {
				t.Fatal(err)
			}
			// The first row has none before it; the second brings the header too.
			expected := want[max(0, i-1):i]
			if i <= 2 {
				expected = want[:i/2*2]
			}
			for _, line := range expected {
				if got, err := answers.ReadString('\n'); got != line {
					t.Fatalf("%s, after line %d: got %q, %v; want %q", format, i+1, got, err, line)
				}
			}
		}
	}
}

func TestHalfAStreamGivesNoResult(t *testing.T) {
	s := newShell(t)
	s.run(`simulate -n 200000 -p 5 --to arrow > whole.arrows; simulate -n 200000 -p 5 > bad.csv; echo 1,2,x,4,5 >> bad.csv`)
	s.fails(1, `head -c -8 whole.arrows | tyler`, "tyler: ")
	s.fails(1, `head -c 5000000 whole.arrows | score`, "score: ")
	s.fails(1, `normalize --to arrow bad.csv 2> first | tyler`, "tyler: ")
	if first := s.run(`cat first`); !strings.Contains(first, "line 200002, column x3") {
		t.Errorf("normalize said %q", first)
	}
	s.fails(1, `gzip -c whole.arrows > whole.gz; head -c 100000 whole.gz | rho --print`, "rho: ")
	s.fails(1, `printf 'a,b\n1,2\n3\n' | tyler -o never.csv`, "line 3")
	s.fails(1, `tyler < /dev/null`, "empty")
	s.run(`test ! -e never.csv`)
}

func TestAFullDisk(t *testing.T) {
	s := newShell(t)
	if _, err := os.Stat("/dev/full"); err != nil {
		testkit.Missing(t, "/dev/full")
	}
	s.run(`simulate -n 2000 -p 60 -o rows.csv; echo old > out`)
	s.fails(1, `tyler rows.csv > /dev/full`, "cannot write the output", "space")
	// A limit on file size fails a write midway, as a full disk does.
	for _, flags := range []string{"-o out", "--no-matrix --save out"} {
		s.fails(1, `ulimit -f 4; trap '' XFSZ; tyler rows.csv `+flags, "cannot write out")
	}
	s.fails(1, `ulimit -f 4; trap '' XFSZ; TMPDIR=. tyler rows.csv --memory 100kB`, "TMPDIR")
	if left := s.run(`cat out; ls -A`); left != "old\nout\nrows.csv\n" {
		t.Errorf("left behind: %q", left)
	}
}

func TestAnInterruptLeavesNoFile(t *testing.T) {
	s := newShell(t)
	rows := s.run(`simulate -n 30000 -p 20`) // more than a pipe holds, so tyler is reading once it is written
	for _, signal := range []string{"INT", "TERM"} {
		cmd, stdin, said := s.start(`TMPDIR=. exec tyler --memory 1MB -o out.csv --save out.model 2>&1`)
		if _, err := io.WriteString(stdin, rows); err != nil {
			t.Fatal(err)
		}
		s.run(fmt.Sprintf(`kill -%s %d`, signal, cmd.Process.Pid))
		text, _ := io.ReadAll(said)
		if err := cmd.Wait(); err == nil || strings.Count(string(text), "\n") != 1 || !strings.Contains(string(text), "signal") {
			t.Errorf("%s: %v, and it said %q", signal, err, text)
		}
		if left := s.run(`ls -A`); left != "" {
			t.Errorf("%s left %q", signal, left)
		}
	}
}

func TestExitCodes(t *testing.T) {
	s := newShell(t)
	s.fails(2, `tyler --nonsense`, "tyler: ")
	s.fails(2, `mse < /dev/null`, "--truth")
	s.fails(1, `tyler absent.csv`, "absent.csv")
	s.fails(1, `simulate | tyler --max-iter 2`, "--max-iter")
	s.fails(1, `simulate | tyler --rho 0`, "no solution", "shrinkage")
}

func TestTerminals(t *testing.T) {
	s := newShell(t)
	if version, _ := exec.Command(testkit.Program(t, "script"), "--version").Output(); !strings.Contains(string(version), "util-linux") {
		testkit.Missing(t, "util-linux's script")
	}
	s.run(`simulate -n 9 -p 2 -o rows.arrow`)
	for line, want := range map[string]string{
		`tyler`:                       "Usage: tyler",
		`tyler --to arrow rows.arrow`: "not written to a terminal",
		`tyler rows.arrow`:            "x1,x2\r\n",
		`tyler rows.arrow -o out.csv`: "tyler: 9 rows, 2 features, rho",
	} {
		if screen := s.try(`TERM=xterm script -qc "$1" /dev/null`, line).stdout; !strings.Contains(screen, want) {
			t.Errorf("%s showed %q, without %q", line, screen, want)
		}
	}
}
