package test

import (
	"io"
	"strings"
	"testing"
	"time"
)

func TestAnIncidentIsReadBeforeTheInputEnds(t *testing.T) {
	s := newShell(t)
	s.run(`simulate -n 500 -p 2 --dist gaussian --shape identity | tyler --save m --no-matrix`)
	const score = `score --model m --alpha 0.01 --explain 1`
	// Each step is a row, and the start of the line that must answer it.
	steps := [][2]string{
		{"time,x1,x2\n10:00,0.1,0.2", "start,end,rows,peak,p_value,top\n"},
		{"10:01,50,0.1", ""},
		{"10:02,0.1,90", "10:01,,2,"},
		{"10:03,0.2,0.1", ""},
		{"10:04,60,0.1", ""},
		{"10:05,0.2,0.1", ""},
		{"10:06,0.1,0.1", "10:01,10:04,4,"},
	}
	for _, format := range []string{"csv", "arrow"} {
		_, stdin, answers := s.start(score + ` --to ` + format + ` | alarms --live --gap 1 --min-rows 2 --to csv`)
		for _, step := range steps {
			if _, err := io.WriteString(stdin, step[0]+"\n"); err != nil {
				t.Fatal(err)
			}
			if step[1] == "" {
				continue
			}
			if got, err := answers.ReadString('\n'); !strings.HasPrefix(got, step[1]) {
				t.Fatalf("%s, after %q: got %q, %v; want %q", format, step[0], got, err, step[1])
			}
		}
		_ = stdin.Close()
		if rest, _ := io.ReadAll(answers); len(rest) > 0 {
			t.Errorf("%s: the end of the input brought %q", format, rest)
		}
	}
}

func TestASeriesIncidentIsReadBeforeTheInputEnds(t *testing.T) {
	s := newShell(t)
	s.run(`simulate -n 2000 -p 3 --ar 0.9 --dist gaussian | score --series --save m > /dev/null`)
	rows := strings.Fields(s.run(`simulate -n 80 -p 3 --ar 0.9 --dist gaussian --seed 2 |
		awk -F, -v OFS=, 'NR == 11 { $(NF - 1) = 1000 } 1' | tee live.csv`))
	const score = `score --model m --alpha 0.01 --explain 1`
	want := strings.SplitAfter(s.run(score+` live.csv | alarms`), "\n")
	if len(want) != 3 || !strings.HasPrefix(want[1], "10,") || !strings.HasSuffix(want[1], ",x3\n") {
		t.Fatalf("want one incident of x3 from row 10, got %q", want)
	}
	_, stdin, answers := s.start(score + ` | alarms`)
	for _, row := range rows {
		if _, err := io.WriteString(stdin, row+"\n"); err != nil {
			t.Fatal(err)
		}
		time.Sleep(time.Millisecond) // so that rows arrive apart; the result must not depend on it
	}
	for _, line := range want[:2] {
		if got, err := answers.ReadString('\n'); got != line {
			t.Fatalf("got %q, %v; want %q", got, err, line)
		}
	}
}

func TestAnIncidentInArrowIsSentAtOnce(t *testing.T) {
	// The last stage only turns Arrow into text, row by row.
	s := newShell(t)
	s.write("unit.csv", "peak\n1\n")
	_, stdin, answers := s.start(`alarms --to arrow | score --model unit.csv --to csv`)
	if _, err := io.WriteString(stdin, "time,score,p_value,alarm\n10:00,3,0.01,1\n10:01,1,0.5,0\n"); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"start,end,score\n", "10:00,10:00,9\n"} {
		if got, err := answers.ReadString('\n'); got != want {
			t.Fatalf("got %q, %v; want %q", got, err, want)
		}
	}
}

func TestIncidentsAreTheSameThroughAnyFormat(t *testing.T) {
	s := newShell(t)
	s.run(`simulate -n 50000 -p 6 --trials 2 --anomalies 0.02 -o log.csv`)
	const score, alarms = `score log.csv --alpha 0.02 --explain 2 `, ` alarms --gap 2 --min-rows 3 --live --to csv `
	want := s.run(score + `> scores.csv;` + alarms + `scores.csv`)
	if lines := strings.Count(want, "\n"); lines < 50 {
		t.Fatalf("only %d lines", lines)
	}
	for _, flags := range []string{"", "--append", "--to arrow", "--append --to arrow", "--to tsv"} {
		if s.run(score+flags+` |`+alarms+`-j 3`) != want {
			t.Errorf("other incidents after score %s", flags)
		}
	}
}
