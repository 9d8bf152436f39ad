package incident

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tylerkit/tylerkit/internal/testkit"
	"github.com/tylerkit/tylerkit/pkg/matio"
)

// incidents gives a table to a Stream so many rows at a time, and returns the
// lines of the result without the header, and the number of notes.
func incidents(t rapid.TB, rules Rules, table string, step int, by ...string) (lines string, notes int) {
	must := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	reader, err := matio.NewReader(strings.NewReader(table), ReadOptions(matio.Options{By: by}))
	must(err)
	defer func() { must(reader.Close()) }()
	all, err := reader.ReadGroup(0)
	must(err)
	s, err := NewStream(rules, reader.Schema(), all.Slice(0, min(step, all.Len())), nil)
	must(err)
	var text strings.Builder
	writer := matio.NewWriter(&text, matio.CSV, s.Schema)
	write := func(b *matio.Batch, err error) {
		if must(err); b != nil {
			must(writer.Write(b))
		}
	}
	for lo := 0; lo < all.Len(); lo += step {
		write(s.Add(all.Slice(lo, min(lo+step, all.Len()))))
	}
	write(s.Finish(), nil)
	_, lines, _ = strings.Cut(text.String(), "\n")
	return lines, len(s.Notes())
}

func TestEachSiteHasTheRunsThatAPatternFinds(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		rules := Rules{Gap: rapid.IntRange(0, 3).Draw(t, "gap"), MinAlarms: rapid.IntRange(1, 3).Draw(t, "alarms")}
		table, flags, scores := "site,score,p_value,alarm\n", map[string]string{}, map[string][]int{}
		for range rapid.IntRange(1, 60).Draw(t, "rows") {
			site, score := rapid.SampledFrom([]string{"a", "b"}).Draw(t, "site"), rapid.IntRange(1, 9).Draw(t, "score")
			flag := rapid.SampledFrom([]string{"0", "1"}).Draw(t, "alarm")
			flags[site], scores[site] = flags[site]+flag, append(scores[site], score)
			table += fmt.Sprintf("%s,%d,0.%d,%s\n", site, score, len(flags[site])*10+1, flag)
		}
		got, _ := incidents(t, rules, table, 1000, "site")
		if stepwise, _ := incidents(t, rules, table, rapid.IntRange(1, 5).Draw(t, "step"), "site"); stepwise != got {
			t.Fatalf("in steps:\n%s\nat once:\n%s", stepwise, got)
		}
		pattern := regexp.MustCompile(fmt.Sprintf("1(0{0,%d}1){%d,}", rules.Gap, rules.MinAlarms-1))
		for site, flags := range flags {
			want := ""
			for _, span := range pattern.FindAllStringIndex(flags, -1) {
				peak := span[0]
				for i := span[0]; i < span[1]; i++ {
					if flags[i] == '1' && scores[site][i] > scores[site][peak] {
						peak = i
					}
				}
				want += fmt.Sprintf("%s,%d,%d,%d,%d,0.%d\n",
					site, span[0]+1, span[1], span[1]-span[0], scores[site][peak], (peak+1)*10+1)
			}
			if got := strings.Join(regexp.MustCompile(site+",.*\n").FindAllString(got, -1), ""); got != want {
				t.Fatalf("%s gave\n%s\nwant\n%s", flags, got, want)
			}
		}
	})
}

func TestARunIsReportedAtTheRowThatDecidesIt(t *testing.T) {
	var got []string
	track := &tracker{Rules: Rules{Gap: 1, MinAlarms: 2, Live: true}}
	track.report = func(r run) { got = append(got, fmt.Sprint(track.rows, r.firstRow, r.lastRow, r.ended)) }
	for _, flag := range "1001011000" {
		if flag == '1' {
			track.addAlarm(alarm{})
		} else {
			track.addQuiet()
		}
	}
	if want := "[6 4 6 false 9 4 7 true]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

func TestInterleavedSitesWithoutByGetOneNote(t *testing.T) {
	for rows, want := range map[string]int{"1,a 1,b 2,a 2,b": 1, "1,a 2,b 3,a": 0, "1,a 1,a 2,a": 0} {
		table := "time,site,score,p_value,alarm\n" + strings.ReplaceAll(rows+" ", " ", ",1,0.5,0\n")
		for _, step := range []int{1, 10} {
			_, without := incidents(t, Rules{MinAlarms: 1}, table, step)
			_, with := incidents(t, Rules{MinAlarms: 1}, table, step, "site")
			if without != want || with != 0 {
				t.Errorf("%s: %d notes, and %d with groups; want %d and 0", rows, without, with, want)
			}
		}
	}
}
