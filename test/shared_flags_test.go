package test

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// A sample is a small input that suits a command.
type sample struct {
	args     string // that the command needs
	table    string // of two columns, with fractions of three digits in the second
	features string
	unnamed  string // more arguments, for when the columns' names are gone
}

// samples has the commands that the plain table does not suit.
var samples = map[string]sample{
	"alarms":   {table: "p_value,score,alarm\n0.010,7.125,1\n0.500,1.250,0\n0.020,6.500,1\n0.750,0.500,0\n"},
	"mse":      {args: "--truth truth.csv", table: "a,b\n2,1.000\n1,3.125\n"},
	"rho":      {args: "--print"},
	"roc":      {table: "label,b\n0,1.125\n1,2.500\n0,3.250\n1,4.750\n", features: "b", unnamed: "--label 1"},
	"simulate": {args: "-n 3 -p 2"},
}

const plainTable = "a,b\n1,2.125\n2,1.250\n-1,1.500\n3,2.750\n-2,-3.125\n7,0.500\n4,-6.250\n0,9.125\n"

type commandUnderTest struct {
	shell
	sample
	name     string
	accepted []string // the arguments of the runs that succeeded
}

func newCommandUnderTest(t *testing.T, name string) *commandUnderTest {
	c := &commandUnderTest{shell: newShell(t), sample: samples[name], name: name}
	c.sample.table, c.features = cmp.Or(c.sample.table, plainTable), cmp.Or(c.features, "a,b")
	c.write("truth.csv", "1,0.5\n0.5,1\n")
	return c
}

// A call is an input and the arguments to read it with.
type call struct{ input, args string }

func (c *commandUnderTest) attempt(with call) outcome {
	c.Helper()
	c.write("input", with.input)
	result := c.try(c.name + " " + c.args + " " + with.args + " < input")
	if result.code == 0 {
		c.accepted = append(c.accepted, strings.Fields(with.args)...)
	}
	return result
}

func (c *commandUnderTest) succeed(with call) outcome {
	c.Helper()
	result := c.attempt(with)
	if result.code != 0 {
		c.Errorf("%s on\n%.200s\nexit %d: %s", with.args, with.input, result.code, result.stderr)
	}
	return result
}

func (c *commandUnderTest) plainOutput() string { return c.succeed(call{c.rows(), ""}).stdout }

// expect checks that a call with a flag prints what an equivalent call prints, and
// that a control does not, which shows that the flag made the difference.
func (c *commandUnderTest) expect(withFlag, equivalent, control call) {
	c.Helper()
	got, want := c.succeed(withFlag).stdout, c.succeed(equivalent).stdout
	if got != want || got == "" {
		c.Errorf("%s printed\n%s\nwant\n%s", withFlag.args, got, want)
	}
	if c.attempt(control).stdout == got {
		c.Errorf("%s makes no difference to\n%s", withFlag.args, got)
	}
}

// expectUndone checks that the arguments undo a change that was made to the sample.
func (c *commandUnderTest) expectUndone(changed, args string) {
	c.Helper()
	c.expect(call{changed, args}, call{c.rows(), ""}, call{changed, ""})
}

func (c *commandUnderTest) rows() string { return c.sample.table }

func (c *commandUnderTest) body() string {
	_, body, _ := strings.Cut(c.rows(), "\n")
	return body
}

// withColumn adds a column in which 0 and 1 alternate.
func withColumn(table, name string) string {
	lines := strings.Fields(table)
	lines[0] += "," + name
	for i := 1; i < len(lines); i++ {
		lines[i] += []string{",0", ",1"}[i%2]
	}
	return strings.Join(lines, "\n") + "\n"
}

// inGroups repeats the sample once for each value of a new column.
func (c *commandUnderTest) inGroups(name string, values ...string) string {
	header, body, _ := strings.Cut(c.rows(), "\n")
	table := header + "," + name + "\n"
	for _, value := range values {
		table += strings.ReplaceAll(body, "\n", ","+value+"\n")
	}
	return table
}

// sharedFlagChecks are run on every command that has the flag, in each of its spellings.
var sharedFlagChecks = map[string]func(c *commandUnderTest, flag string){
	"--fields": func(c *commandUnderTest, flag string) {
		c.expectUndone(withColumn(c.rows(), "extra"), flag+" "+c.features)
	},
	"--keep": func(c *commandUnderTest, flag string) {
		input := withColumn(c.rows(), "extra")
		c.expect(call{input, flag + " extra"}, call{withColumn(c.rows(), "_extra"), ""}, call{input, ""})
	},
	"--label": func(c *commandUnderTest, flag string) {
		unlabelled := strings.Replace(c.rows(), "label", "_old", 1)
		input := withColumn(unlabelled, "extra")
		c.expect(call{input, flag + " extra"}, call{withColumn(unlabelled, "label"), ""}, call{input, ""})
	},
	"--by": func(c *commandUnderTest, flag string) {
		// A column _n delimits groups with no flag, so only the column's name may differ.
		rename := strings.NewReplacer("site", "n")
		got := rename.Replace(c.succeed(call{c.inGroups("site", "1", "2"), flag + " site"}).stdout)
		want := c.succeed(call{c.inGroups("_n", "1", "2"), ""}).stdout
		if !slices.Equal(strings.Fields(got), strings.Fields(want)) || got == c.plainOutput() {
			c.Errorf("%s printed\n%s\nwant\n%s", flag, got, want)
		}
	},
	"--na": func(c *commandUnderTest, flag string) { c.expectUndone(c.rows()+"1,NA\n", flag+" drop") },
	"--na-values": func(c *commandUnderTest, flag string) {
		if c.name == "alarms" { // it drops no rows, so its own script has the check
			return
		}
		input := c.rows() + "1,-999\n"
		c.expect(call{input, "--na drop " + flag + " -999"}, call{c.rows(), ""}, call{input, "--na drop"})
	},
	"--delimiter": func(c *commandUnderTest, flag string) {
		c.expectUndone(strings.ReplaceAll(c.rows(), ",", "@"), flag+" @")
	},
	"--header": func(c *commandUnderTest, flag string) {
		input, quoted := "1,20\n"+c.body(), `"1","20"`+"\n"+c.body()
		c.expect(call{input, c.unnamed + " " + flag}, call{quoted, c.unnamed}, call{input, c.unnamed})
	},
	"--no-header": func(c *commandUnderTest, flag string) {
		args := c.unnamed + " " + flag
		c.expect(call{c.body(), args}, call{c.body(), c.unnamed}, call{c.body(), c.unnamed + " --header"})
		if result := c.attempt(call{c.rows(), args}); result.code != 1 {
			c.Errorf("%s took a row of names for numbers: exit %d, %s", flag, result.code, result.stdout)
		}
	},
	"--decimal": func(c *commandUnderTest, flag string) {
		input := strings.NewReplacer(",", ";", ".", ",").Replace(c.rows())
		c.expect(call{input, flag + " ,"}, call{c.rows(), ""}, call{input, flag + " ."})
	},
	"--encoding": func(c *commandUnderTest, flag string) {
		input := c.inGroups("site", "\xe1", "\xe4")
		c.expect(call{input, "--by site " + flag + " windows-1251"}, call{c.inGroups("site", "б", "д"), "--by site"},
			call{input, "--by site"})
	},
	"--skip": func(c *commandUnderTest, flag string) { c.expectUndone("x,y\n1,9\n"+c.rows(), flag+" 2") },
	"--transpose": func(c *commandUnderTest, flag string) {
		table := withColumn(c.rows(), "_extra") // so that even a symmetric matrix differs from its transpose
		c.expect(call{transposeCSV(table), flag}, call{table, ""}, call{transposeCSV(table), ""})
	},
	"--table": func(c *commandUnderTest, flag string) {
		input := archiveOf(c.T, map[string]string{"first": c.rows(), "second": c.rows() + c.body()})
		c.expect(call{input, flag + " first"}, call{c.rows(), ""}, call{input, ""})
	},

	"--output": func(c *commandUnderTest, flag string) {
		printed := c.succeed(call{c.rows(), flag + " result.txt"}).stdout
		if written := c.run(`cat result.txt; rm result.txt`); printed != "" || written != c.plainOutput() {
			c.Errorf("%s printed %q, and wrote %q", flag, printed, written)
		}
	},
	"--to": func(c *commandUnderTest, flag string) {
		args := ""
		if c.name == "rho" { // without groups, --print gives a bare number
			args = "--by site "
		}
		input := c.inGroups("site", "north")
		want := strings.ReplaceAll(c.succeed(call{input, args}).stdout, ",", "\t")
		if got := c.succeed(call{input, args + flag + " tsv"}).stdout; got != want || !strings.Contains(got, "\t") {
			c.Errorf("%s tsv printed\n%s\nwant\n%s", flag, got, want)
		}
	},
	"--threads": func(c *commandUnderTest, flag string) {
		c.expect(call{c.rows(), flag + " 3"}, call{c.rows(), flag + " 1"}, call{c.rows(), flag + " 0"})
	},
	"--quiet": func(c *commandUnderTest, flag string) {
		noisy := call{c.rows() + "1,NA\n", "--na drop"}
		switch c.name {
		case "simulate": // it reads nothing, and so has no notes
			noisy.args = ""
		case "alarms": // its note is about columns with one name
			noisy = call{withColumn(withColumn(c.rows(), "x"), "x"), ""}
		}
		if said := c.succeed(noisy).stderr; c.name != "simulate" && !strings.Contains(said, "note: ") {
			c.Errorf("there is no note to silence in %q", said)
		}
		if got := c.succeed(call{noisy.input, noisy.args + " " + flag}); got.stderr != "" || got.stdout != c.plainOutput() {
			c.Errorf("%s said %q, and printed\n%s", flag, got.stderr, got.stdout)
		}
	},
	"--verbose": func(c *commandUnderTest, flag string) {
		const fit = "8 rows, 2 features, rho "
		want := map[string]string{"rho": fit, "tyler": fit, "covar": fit, "score": fit, "roc": "AUC 0.7500"}[c.name]
		got := c.succeed(call{c.rows(), flag})
		if !strings.Contains(got.stderr, want) || got.stdout != c.plainOutput() {
			c.Errorf("%s said %q, and printed\n%s", flag, got.stderr, got.stdout)
		}
	},
	"--version": func(c *commandUnderTest, flag string) {
		want := regexp.MustCompile(`^` + c.name + ` \(tylerkit\) \d+\.\d+\.\d+\n$`)
		if got := c.succeed(call{"", flag}).stdout; !want.MatchString(got) {
			c.Errorf("%s printed %q", flag, got)
		}
	},
	"--help": func(c *commandUnderTest, flag string) {
		if got := c.succeed(call{"", flag}).stdout; !strings.Contains(got, "Usage: "+c.name+" [FLAGS]") {
			c.Errorf("%s printed %q", flag, got)
		}
	},

	"--center": func(c *commandUnderTest, flag string) {
		input, centred := "a,b\n11,22\n12,19\n9,20\n10,23\n8,17\n", "a,b\n1,2\n2,-1\n-1,0\n0,3\n-2,-3\n"
		c.expect(call{input, flag + " median"}, call{centred, ""}, call{input, ""})
	},
	"--scale": func(c *commandUnderTest, flag string) {
		args := flag + " mad"
		if c.name == "tyler" || c.name == "covar" { // a matrix keeps the data's units, but correlations have none
			args += " --norm corr"
		}
		if c.name == "covar" { // the sample correlations would be the same with no scaling
			args += " --method oas"
		}
		// A factor of 4 changes no digit of a result that is free of units.
		input, rescaled := "a,b\n1,2\n2,1\n-1,-1\n3,2\n-2,-3\n5,6\n", "a,b\n4,2\n8,1\n-4,-1\n12,2\n-8,-3\n20,6\n"
		c.expect(call{rescaled, args}, call{input, args}, call{rescaled, strings.Replace(args, "mad", "none", 1)})
	},
	"--standardize": func(c *commandUnderTest, flag string) {
		args := ""
		if c.name == "covar" { // the sample covariance would be the same with no scaling
			args = " --method oas"
		}
		c.expect(call{c.rows(), flag + args}, call{c.rows(), "--center median --scale mad" + args},
			call{c.rows(), "--center median" + args})
	},
	"--memory": func(c *commandUnderTest, flag string) {
		input, args := c.run(`simulate -n 3000 -p 8`), "--center mean -v "+flag
		inMemory, tight := c.succeed(call{input, args + " 1GB"}), c.attempt(call{input, args + " 200KB"})
		switch {
		case strings.Contains(inMemory.stderr, "passes"):
			c.Errorf("with room to spare it said %q", inMemory.stderr)
		case c.name == "covar": // its estimators need all rows at once
			if tight.code != 1 || !strings.Contains(tight.stderr, "raise --memory") {
				c.Errorf("with too little memory: exit %d, %s", tight.code, tight.stderr)
			}
		case !strings.Contains(tight.stderr, "passes") || !nearText(tight.stdout, inMemory.stdout, 1e-4):
			c.Errorf("in passes it said %q, and printed\n%.200s\nwant\n%.200s", tight.stderr, tight.stdout, inMemory.stdout)
		}
	},
}
