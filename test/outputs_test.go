package test

import (
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/internal/testkit"
)

// newFileShell returns a shell with in.csv, and want, which is what normalize makes of that.
func newFileShell(t *testing.T) shell {
	s := newShell(t)
	s.run(`simulate -n 40 -p 3 --anomalies 0.2 > in.csv; normalize in.csv > want`)
	return s
}

func TestNoOutputReplacesAFileThatIsRead(t *testing.T) {
	s := newFileShell(t)
	s.run(`simulate -p 3 --truth > truth; tyler in.csv --save model > sigma; score in.csv > scores; mkdir sums deep
		tyler --shard 1/1 in.csv -o sums/1.sum; tyler --merge sums --next state; ln -s ../sums deep/up`)
	for line, file := range map[string]string{
		`tyler in.csv --save @`: "in.csv", `tyler -o @ < in.csv`: "in.csv", `score --save @ < in.csv`: "in.csv",
		`tyler /dev/stdin -o @ < in.csv`: "in.csv", `chart scores in.csv --format svg -o @`: "in.csv",
		`tyler in.csv --rho oracle --truth truth --save @`: "truth", `rho in.csv --method oracle --truth truth -o @`: "truth",
		`tyler in.csv --shard 1/1 --truth truth -o @`: "truth", `mse sigma --truth - -o @ < truth`: "truth",
		`simulate --shape truth -o @`: "truth", `roc scores --labels in.csv -o @`: "in.csv",
		`score in.csv --model model -o @`: "model", `tyler --merge sums --units model --next @`: "model",
		`tyler --merge sums --units model --next n --save @`: "model", `tyler --merge sums --next @`: "sums/1.sum",
		`tyler --merge sums --state state --next @`: "state",
		`normalize in.csv >> @`:                     "in.csv", `normalize in.csv -o /dev/stdout >> @`: "in.csv",
	} {
		s.run(`cp "$1" before; ln -sf "$1" soft; ln -f "$1" hard`, file)
		for _, name := range []string{file, "soft", "hard", "deep/up/../" + file} {
			s.fails(2, strings.Replace(line, "@", name, 1), "the input")
		}
		s.run(`cmp before "$1"`, file)
	}
	s.run(`ln -s new dangling`)
	for _, line := range []string{
		`tyler in.csv -o new --save ./new`, `score in.csv -o dangling --save deep/up/../new`,
		`tyler --merge sums --next new -o new`, `tyler --merge sums --next new --save dangling`,
		`tyler in.csv --save sigma >> sigma`, `tyler in.csv --save /dev/stdout`,
	} {
		s.fails(2, line, "a file of its own")
	}
	s.run(`test ! -e new; tyler in.csv -o /dev/null --save /dev/null
		cp in.csv a; normalize a -o a; cmp a want; cp in.csv a; normalize -o a < a; cmp a want`)
}

func TestAnOpenDescriptorIsWrittenInItsPlace(t *testing.T) {
	s := newFileShell(t)
	s.run(`ln -s /dev/stdout one; ln -s one two; ln -s /dev/fd fds; tyler in.csv --no-matrix --save model`)
	lines := map[string]string{"normalize in.csv -o ": "want", "tyler -q in.csv --no-matrix --save ": "model"}
	names := []string{"/dev/stdout", "/dev/stderr", "/dev/fd/1", "/dev/fd/7", "/dev//stdout", "one", "two", "fds/7"}
	if runtime.GOOS == "linux" {
		names = append(names, "/proc/self/fd/1", "/proc/thread-self/fd/1", "/proc/$BASHPID/fd/1")
	}
	for _, name := range names {
		for line, want := range lines {
			s.run(`parts() { echo before; name=` + name + `; ` + line + `$name 2>&1 7>&1; echo after; }
				(parts) > log; (parts) >> log
				for _ in 1 2; do echo before; cat ` + want + `; echo after; done | cmp - log`)
		}
	}
	s.fails(1, `tyler in.csv -o new --save /dev/fd/3 3>&-`, "/dev/fd/3", "open that descriptor")
	s.fails(1, `simulate -o /dev/stdin < in.csv`, "open that descriptor")
}

func TestOutputFollowsLinksAndFillsPipes(t *testing.T) {
	s := newFileShell(t)
	s.run(`mkdir d; ln -s ../target d/link; ln -s d/link chain; normalize in.csv -o chain; test -L chain
		test -L d/link; cmp target want
		echo old > a; ln a b; normalize in.csv -o a; cmp b want
		(cat in.csv; echo 1,0,x,y,z) > bad.csv; normalize bad.csv -o a && exit 1; cmp b want
		mkfifo pipe; cat pipe > got & normalize in.csv -o pipe; wait; test -p pipe; cmp got want
		ln -s loop loop; ln -s absent/x lost; test -z "$(find . -name '*.part')"`)
	s.fails(1, `normalize in.csv -o loop`, "loop", "links")
	s.fails(1, `normalize in.csv -o lost`, "lost", "folder")
	s.fails(1, `normalize in.csv -o d`, "directory")
	s.fails(1, `normalize in.csv -o absent/`, "folder")
}

func TestOutputRespectsPermissionsAndOwners(t *testing.T) {
	s := newFileShell(t)
	user := ""
	if os.Geteuid() == 0 { // Root may write anything, so the commands run as another user.
		testkit.Program(t, "setpriv")
		user = "setpriv --reuid 60001 --regid 60001 --groups 60002 "
	}
	s.run(`cp "$(command -v normalize)" .; chmod 755 ..; chmod 777 .; mkdir closed
		echo old | tee locked closed/open theirs > kept; chmod 444 locked; chmod 666 closed/open; chmod 555 closed`)
	defer s.run(`chmod 755 closed`)
	s.fails(1, user+`./normalize in.csv -o locked`, "locked", "permission denied")
	s.fails(1, user+`./normalize in.csv -o closed/new`, "permission denied")
	s.run(`grep -x old locked; TMPDIR=. ` + user + `./normalize in.csv -o closed/open; cmp closed/open want`)
	if user == "" {
		return
	}
	got := s.run(`chown 60003:60002 theirs kept; chmod 660 theirs kept; normalize in.csv -o kept
		` + user + `./normalize in.csv -o theirs; cmp theirs want; cmp kept want
		stat -c '%u:%g %a' theirs kept; find . -name '*.part'`)
	if got != "60003:60002 660\n60003:60002 660\n" {
		t.Errorf("the files are now\n%s", got)
	}
}

func TestANameThatPromisesCompressionGetsItOrIsRefused(t *testing.T) {
	s := newFileShell(t)
	const gzip, zstd = "\x1f\x8b", "\x28\xb5"
	for suffix, magic := range map[string]string{"GZ": gzip, "gzip": gzip, "zstd": zstd, "ZST": zstd} {
		if got := s.run(`normalize in.csv -o x.tsv.$1; head -c 2 x.tsv.$1`, suffix); got != magic {
			t.Errorf(".%s starts with %q, want %q", suffix, got, magic)
		}
	}
	for _, suffix := range strings.Fields(".xz .BZ2 .lz4 .zip .br .7z .Z .tgz .tar .tar.gz .zst.gz .xz.zst") {
		for _, line := range []string{
			"normalize -o y.csv", "normalize --to csv -o y", "chart --format svg -o y.svg", "tyler --save y",
		} {
			s.fails(2, line+suffix+" absent.csv", "files")
		}
	}
	s.fails(2, `score in.csv --save y.model.gz`, "--save", ".gz")
	s.fails(2, `tyler --merge . --next y.zst`, "--next", ".zst")
	s.run(`test -z "$(find . -name 'y*')"`)
}

func TestAHugeNumberOfThreadsIsClamped(t *testing.T) {
	newFileShell(t).run(`for j in 100000 2147483648 99999999999999999999999; do normalize -j $j in.csv | cmp - want; done`)
}
