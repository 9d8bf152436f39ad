package doubt

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"
)

type textCells []string

func (c textCells) Text(row int) string { return c[row] }

func (c textCells) Float(row int) (float64, bool) {
	x, err := strconv.ParseFloat(c[row], 64)
	return x, err == nil
}

// A column is a name and its cells. A name that starts with = is a feature's, and one with # a group's.
type column struct {
	name  string
	cells []string
}

func listed(name, cells string) column { return column{name, strings.Split(cells, "|")} }

func made(name string, n int, cell func(i int) any) column {
	c := column{name: name}
	for i := range n {
		c.cells = append(c.cells, fmt.Sprint(cell(i)))
	}
	return c
}

// noise is the same standard normal number for the same i.
func noise(i int) float64 { return rand.New(rand.NewPCG(uint64(i), 1)).NormFloat64() }

// wantNote runs a check on the columns and a feature of noise, in batches of several sizes.
// want is a phrase of the notes, or empty if there must be none.
func wantNote[C Check](t *testing.T, newCheck func(Table) C, want string, columns ...column) {
	t.Helper()
	n := len(columns[0].cells)
	var table Table
	var features, carried []textCells
	for _, c := range append(columns, made("=noise", n, func(i int) any { return noise(-i - 1) })) {
		if name, ok := strings.CutPrefix(c.name, "="); ok {
			table.Features, features = append(table.Features, name), append(features, c.cells)
			continue
		}
		name, group := strings.CutPrefix(c.name, "#")
		table.Carried = append(table.Carried, Column{name, group, name == strings.ToUpper(name)})
		carried = append(carried, c.cells)
	}
	x := mat.NewDense(n, len(features), nil)
	x.Apply(func(i, j int, _ float64) float64 { value, _ := features[j].Float(i); return value }, x)
	for _, size := range []int{1, 7, n} {
		check, got := newCheck(table), ""
		for lo := 0; lo < n; lo += size {
			hi := min(n, lo+size)
			var cells []textCells
			for _, c := range carried {
				cells = append(cells, c[lo:hi])
			}
			check.Watch(NewBatch(x.Slice(lo, hi, 0, len(features)).(*mat.Dense), cells, lo == 0))
			for _, note := range check.Notes(hi == n) {
				got += note.Text + "\n"
			}
		}
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s of %.6q in batches of %d: got %q, want %q",
				columns[0].name, columns[0].cells[:min(n, 6)], size, got, want)
			return
		}
	}
}

func TestCodesAreFoundAnywhere(t *testing.T) {
	for _, code := range []float64{-99.99, -999, -9999, 9999, 999.9, 1e30, -1e38, 32767, 65535, 0, -200} {
		for _, n := range []int{12, 3000} {
			for _, rows := range [][]int{{0, 1, 2}, {n - 2, n - 1}, {3, n / 2, n - 3}} {
				wantNote(t, NewCodes, "--na-values="+spell(code)+" ", made("=a", n, func(i int) any {
					switch {
					case slices.Contains(rows, i):
						return code
					case i == 4:
						return math.NaN()
					}
					return 50 + noise(i)
				}))
			}
		}
	}
	wantNote(t, NewCodes, "=-999,-99.99,9999 ", listed("=a", "1|-999|2.5|-99.99|9999|-99.99|3|-999|9999|-2"))
	wantNote(t, NewCodes, "=-99.99 ", listed("=heavy", "1|-140|-99.99|-85|2|-99.99|-3|-99.99|4|120|0.5"))
	wantNote(t, NewCodes, "in 1 cell of a", listed("=a", "1|2|-9999|3"))
}

func TestCodesDeepInALargeTable(t *testing.T) {
	const n = 300_000
	binary := func(t Table) *Codes { t.Binary = true; return NewCodes(t) }
	withCode := func(where func(i int) bool) column {
		return made("=a", n, func(i int) any {
			if where(i) {
				return -999
			}
			return i % 1000
		})
	}
	wantNote(t, NewCodes, "in 2 cells of a", withCode(func(i int) bool { return i == n-9 || i == n-5 }))
	wantNote(t, binary, "in at least 2 cells of a", withCode(func(i int) bool { return i >= n-122 }))
	wantNote(t, binary, "--na-values=-999 ", withCode(func(i int) bool { return i > n/2 && i%60 == 7 }))
}

func TestOrdinaryExtremesAreNoCodes(t *testing.T) {
	for _, cells := range []string{
		"0|65535|0|65535|65535|0", "0|0|0|0|0|0|0|12.1|12.2|11.9|12|12.3", "99.99|99.99|95|96|97|94|93",
		"0|0|1|2|3|4|5|6", "1|2|3|4|5|812.7", "100|100|100|99|97|98|95|90", "20|20|20|21|20|80|80",
		"0|.01|-.01|.02|-.02|0|0.9900990099009901|0.9900990099009901",
	} {
		wantNote(t, NewCodes, "", listed("=a", cells))
	}
}

func TestStaleColumns(t *testing.T) {
	wantNote(t, NewStaleReturns, "in B, the value is 0 in 44%", listed("=B", "0|0|0|0|0.01|1.6|-1.4|1.9|-1.8|NaN"))
	wantNote(t, NewStaleReturns, "", listed("=count", "0|0|0|0|0|1|-1|2|1"), listed("=rain", "0|0|0|0|0|.5|.1|2|1"))
	wantNote(t, NewStalePrices, "in B, the price does not change in 50%", listed("=B", "5|5|6|6|7|7|5|5|4"))
	wantNote(t, NewStalePrices, "does not change",
		made("=delisted", 5000, func(i int) any { return noise(min(i, 3500)) }))
	wantNote(t, NewStalePrices, "", made("=holidays", 5000, func(i int) any { return noise(i - i/10) }))
}

func TestNewestFirstInAnySpelling(t *testing.T) {
	start := time.Date(2023, 12, 29, 21, 0, 0, 0, time.UTC)
	for step, layouts := range map[time.Duration][]string{
		24 * time.Hour: {"2006-01-02", "2006/1/2", "01/02/2006", "02/01/2006", "2.1.2006", "02.01.06", "1/2/06",
			"20060102", "02-Jan-06", "02Jan2006", "January 2, 2006", "Mon, 2 Jan 2006", "2006年1月2日", "2006-Jan-02"},
		31 * 24 * time.Hour: {"200601", "2006-01", "01/2006", "Jan 2006", "Jan-06", "2006M01"},
		50 * time.Minute: {time.RFC3339, time.RFC1123, time.ANSIC, time.UnixDate, time.StampMilli,
			time.Kitchen, time.TimeOnly, "1/2/2006 3:04:05 PM", "02.01.2006 15:04",
			"20060102T150405", "02/Jan/2006:15:04:05 -0700", "15:04 02/01/2006"},
	} {
		for _, layout := range layouts {
			for _, n := range []int{2, 3, 100} {
				if layout == time.StampMilli && n > 3 { // Without a year, New Year is a step back.
					continue
				}
				at := func(i int) string { return start.Add(time.Duration(i) * step).Format(layout) }
				wantNote(t, NewTimeOrder, "", made("Date", n, func(i int) any { return at(i) }))
				if n > 2 || step != 31*24*time.Hour {
					wantNote(t, NewTimeOrder, "Date runs backward",
						made("Date", n, func(i int) any { return at(n - 1 - i) }))
				}
			}
		}
	}
	wantNote(t, NewTimeOrder, "_ts runs backward", listed("_ts", "1704412800000|1704326400000"))
	wantNote(t, NewTimeOrder, "backward", listed("quarter", "2024Q2|2024Q1|2023Q4"))
	wantNote(t, NewTimeOrder, "backward", listed("Date", "5/1/24|5/1/24|5/1/24"),
		listed("Time", "1:00 PM|12:00 PM|11:00 AM"))
	wantNote(t, NewTimeOrder, "backward where site=b", listed("time", "1|9|2|8|3|7"), listed("#site", "a|b|a|b|a|b"))
	wantNote(t, NewTimeOrder, "goes back from 2024-02-02 to 2024-01-01",
		listed("day", "2024-02-01|2024-02-02|2024-01-01|2024-01-02"))
}

func TestOrdinaryTimesGetNoNote(t *testing.T) {
	for _, columns := range [][]column{
		{listed("Date", "01/02/2024|02/01/2024")},
		{listed("Time", "23:59:59|00:00:00")},
		{listed("time", "86398|86399|0|1")},
		{listed("", "3|2|1")},
		{listed("time", "2024-10-27 02:30|2024-10-27 02:45|2024-10-27 02:00|2024-10-27 02:15")},
		{listed("Date", "2024-01-01|2024-01-01|2024-01-02|2024-01-02"), listed("=hour", "1|2|1|2")},
		{listed("Date", "2024-01-01|2024-01-01|2024-01-02|2024-01-02"), listed("Time", "09:00|17:00|09:00|17:00")},
		{made("time", 500, func(i int) any { return fmt.Sprintf("2024-01-01 10:00:%02d", i/10) }),
			made("state", 500, func(i int) any { return i / 70 % 2 }), made("id", 500, func(i int) any { return i })},
	} {
		wantNote(t, NewTimeOrder, "", columns...)
	}
}

func TestLongFormat(t *testing.T) {
	date := func(i int) any { return time.Unix(int64(i)*day, 0).UTC().Format("01/02/2006") }
	for _, newCheck := range []func(Table) *TimeOrder{NewTimeOrder, NewLongFormat} {
		for _, size := range [][2]int{{2, 2}, {3, 5000}, {700, 9}} {
			series, days := size[0], size[1]
			for _, name := range []string{"ticker", "=permno"} {
				wantNote(t, newCheck, "date repeats for each",
					made("date", series*days, func(i int) any { return date(i / series) }),
					made(name, series*days, func(i int) any { return i % series }))
				wantNote(t, newCheck, "date repeats from the start",
					made("date", series*days, func(i int) any { return date(i % days) }),
					made(name, series*days, func(i int) any { return i / days }))
			}
		}
	}
	keyless := listed("date", "2024-01-02|2024-01-02|2024-01-03|2024-01-03")
	wantNote(t, NewTimeOrder, "date repeats in most rows", keyless)
	wantNote(t, NewLongFormat, "", keyless)
}

func TestFeaturesInTheWrongRole(t *testing.T) {
	for _, c := range [][3]string{
		{"trade_date", "20240102|20240103", "dates in trade_date"},
		{"d", "20240102|20240103|20240104", "dates in d"},
		{"m", "202310|202311|202312|202401|202402|202403", "dates in m"},
		{"t", "1704412800|1704412860|1704412925|1704412980|1704413040|1704413100", "dates in t"},
		{"d", "45296|45299|45300|45301|45302|45303", "dates in d"},
		{"y", "2020|2020|2021|2021|2022|2022", "dates in y"},
		{"t", "0|0.1|0.2|NaN|0.4|0.5|0.6", "steady rise, as of a time, in t"},
		{"y", "-1|1|1|-1|1|1", "only -1 and 1 in y"},
		{"y", "1|2|2|1|1|1", "only 1 and 2 in y"},
		{"y", "-1|0|1|-1|1|1", ""},
		{"dow", "35000.5|35100.2|35150.9|35300.1|35310.4|35500.8", ""},
		{"rpm", "2010|1995|2003|2001|1999|2000", ""},
		{"cycle_time", "3.1|2.9|3.3|3.0|3.2|2.8", ""},
	} {
		wantNote(t, NewRoles, c[2], listed("="+c[0], c[1]))
	}
}

func TestCarriedColumnsInTheWrongRole(t *testing.T) {
	dates := listed("Date", "2024-01-02|2024-01-03|2024-01-04|2024-01-05")
	wantNote(t, NewRoles, "numbers in TIME, ID",
		listed("TIME", "21.5|21.7|21.2|21.9"), dates, listed("ID", "3.1|3.2|3.6|3.7"))
	wantNote(t, NewRoles, "", dates, listed("TIME", "0.5|1|1.5|2"), listed("ID", "17|4|99|23"))
}

func BenchmarkChecks(b *testing.B) {
	const n, p = 200_000, 20
	x := mat.NewDense(n, p, nil)
	x.Apply(func(i, j int, _ float64) float64 { return noise(i*p + j) }, x)
	times := made("time", n, func(i int) any { return time.Unix(int64(i), 0).UTC().Format(time.RFC3339) })
	table := Table{Features: slices.Repeat([]string{"x"}, p), Carried: []Column{{Name: "time"}}}
	batch := NewBatch(x, []textCells{times.cells}, true)
	for name, run := range map[string]func(){
		"sum of the cells": func() { mat.Sum(x) },
		"codes":            func() { NewCodes(table).Watch(batch) },
		"codes, binary":    func() { NewCodes(Table{Features: table.Features, Binary: true}).Watch(batch) },
		"stale":            func() { NewStalePrices(table).Watch(batch) },
		"time order":       func() { NewTimeOrder(table).Watch(batch) },
		"roles":            func() { NewRoles(table).Watch(batch) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run()
			}
		})
	}
}
