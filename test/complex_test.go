package test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tylerkit/tylerkit/internal/testkit"
)

// asPairs turns cells such as 1+2j into pairs of columns.
const asPairs = `sed -E '1s/(^|,)(x[0-9]+)/\1\2_re,\2_im/g; 1!{s/([0-9])(\+|(-))/\1,\3/g; s/j//g;}'`

// hermitian writes a shape with complex correlations, a steering vector, and two of them.
const hermitian = `printf 'x1,x2,x3\n1+0j,0.3-0.6j,0.2j\n0.3+0.6j,1,0.4+0.1j\n-0.2j,0.4-0.1j,1\n' > shape.csv
	printf 'x3,x1,x2\n-1+0j,1,1j\n' > t.csv; (cat t.csv; echo 1,1,1) > both.csv`

func TestComplexFitsAgreeWithTheReferenceInNumPy(t *testing.T) {
	s := newShell(t)
	reference, python := filepath.Dir(testkit.Shared(t, "reference/estimators.py")), testkit.Python(t, "numpy")
	cases := [][2]string{
		{"tyler --rho calibrated", "tyler(x)"},
		{"tyler --rho 0.3", "tyler(x, 0.3)"},
		{"tyler --nonlinear", "nonlinear(x)[0]"},
		{"tyler --returns", "returns_covariance(x)"},
		{"tyler --nonlinear --center mean", "nonlinear(x - np.nanmean(x, 0), None, True)[0]"},
		{"tyler --rho 0.3 --inverse", "np.linalg.inv(tyler(x, 0.3))"},
		{"tyler --rho 0.3 --weights t.npy", "(lambda g: g / (t.conj() @ g))(np.linalg.solve(tyler(x, 0.3), t))"},
		{"score --rho 0.3", "[score(y, c) for c in [tyler(x, 0.3)] for y in x]"},
		{"score --estimator nonlinear --loo", "nonlinear(x)[1]"},
	}
	fullRowCases := [][2]string{
		{"tyler", "tyler(x, rho_of(square(scatter(x, p / n / square(x).sum(1))).sum(), n, p, True))"},
		{"tyler --rho oracle --truth c.npy", "tyler(x, rho_of(square(c).sum(), n, p, True))"},
		{"covar --norm cov", "scatter(x, 1 / n)"},
		{"score --estimator nonlinear --steering t.npy", "anmf(x, t, nonlinear(x)[0])"},
		{"score --model c.npy --steering t.npy", "anmf(x, t, c)"},
	}
	const draw = `import numpy as np; from estimators import *
n, p, gaps = %d, 12, %g
random, k = np.random.default_rng(n), np.arange(12)
c, t = 0.8 ** abs(k[:, None] - k) * np.exp(1j * (k[:, None] - k)), np.exp(0.4j * k)
x = random.normal(size=(n, 2 * p)).view(complex) @ np.linalg.cholesky(c).T / random.chisquare(3, (n, 1)) ** 0.5
x[random.random((n, p)) < gaps] = np.nan
for name in 'xct': np.save(name, globals()[name])
`
	for _, n := range []int{5, 12, 15, 400} {
		for _, gaps := range []float64{0, 0.08} {
			lines, flags := append(fullRowCases, cases...), ""
			if gaps > 0 {
				lines, flags = cases, " --na partial"
			}
			script := fmt.Sprintf(draw, n, gaps)
			s.run(`PYTHONPATH=$1 "$2" -B -c "$3"`, reference, python, script)
			for i, c := range lines {
				s.run(fmt.Sprintf("%s%s x.npy -o %d.npy", c[0], flags, i))
				script += fmt.Sprintf("want = np.ravel(%s); error = np.linalg.norm(np.load('%d.npy').ravel() - want) / np.linalg.norm(want)\n"+
					"if not error < 1e-6: print(%q, error)\n", c[1], i, c[0])
			}
			if wrong := s.run(`PYTHONPATH=$1 "$2" -B -c "$3"`, reference, python, script); wrong != "" {
				t.Errorf("%d rows, gaps %g:\n%s", n, gaps, wrong)
			}
		}
	}
}

func TestComplexFilesOfOtherProgramsGiveOneMatrix(t *testing.T) {
	s, python := newShell(t), testkit.Python(t, "numpy", "scipy", "pandas")
	s.run(`"$1" -c "import numpy as np, pandas as pd, scipy.io
x = np.random.default_rng(1).normal(size=(9, 10)).view(complex); x[0, 0] = 2j
np.save('c', x); np.save('fortran', np.asfortranarray(x)); np.savez_compressed('c', x=x); np.save('t', x.T)
scipy.io.savemat('c.mat', {'X': x}); scipy.io.savemat('packed.mat', {'X': x}, do_compression=True)
np.savetxt('c.txt', x); np.savetxt('t.txt', x.T); np.savetxt('pairs.txt', x.view(float)); pd.DataFrame(x).to_csv('c.csv')"`, python)
	want := s.run(`tyler c.npy --to npy | tee sigma.npy`)
	for _, input := range []string{
		"fortran.npy", "c.npz", "c.mat", "packed.mat", "c.txt", "c.csv", "--complex pairs.txt", "--transpose t.npy", "--transpose t.txt",
	} {
		if s.run(`tyler --to npy `+input) != want {
			t.Errorf("%s gives another matrix", input)
		}
	}
	s.run(`tyler c.npy > sigma.csv; "$1" -c "import numpy as np
c = np.load('sigma.npy')
assert c.shape == (5, 5) and (c == c.conj().T).all() and abs(c.imag).max() > 0.01 and abs(c.trace() - 5) < 1e-12
assert (np.loadtxt('sigma.csv', complex, delimiter=',') == c).all()"`, python)
}

func TestComplexRowsWorkWithEveryFitFlag(t *testing.T) {
	s := newShell(t)
	s.run(hermitian + `; simulate --shape shape.csv -n 4000 --nu | tee cells.csv | ` + asPairs + ` > pairs.csv`)
	wantAgreement(t, "the truth", s.table(`simulate --shape shape.csv --truth | `+asPairs), s.table(`tyler cells.csv | `+asPairs), 0.04)
	wantAgreement(t, "the variance", s.table(`simulate --complex -p 3 --truth | `+asPairs),
		s.table(`simulate --complex -p 3 -n 9000 --dist gaussian | tyler --norm cov | `+asPairs), 0.04)
	squared := s.run(`sed 's/0\.2j/0j/g' shape.csv | mse --truth shape.csv | cut -d, -f1 | sed 1d`)
	wantNear(t, "the squared error", []float64{parseNumber(t, strings.TrimSpace(squared))}, 1e-12, 0.08)
	for _, line := range []string{
		"tyler", "tyler --rho lw --center mean --scale rms --norm corr", "tyler --rho 0 --center spatial --norm det",
		"tyler --center joint --norm cov --inverse", "tyler --rho calibrated --weights t.csv", "tyler --rho oracle --truth shape.csv --weights ones",
		"covar --method lw --norm variance", "covar --method oas", "covar --method clairvoyant-lw", "covar --method oracle --truth shape.csv",
		"tyler --returns --window 3000 --every 500", "detrend", "detrend --method diff", "normalize --scale rms", "rho", "score --append --loo --trim 0.1",
	} {
		if s.run(line+` -j 3 cells.csv | `+asPairs) != s.run(line+` -j 1 --complex pairs.csv`) {
			t.Errorf("%s: cells and pairs differ", line)
		}
		if strings.HasPrefix(line, "tyler") && !strings.Contains(line, "--returns") && !strings.Contains(line, "--center") {
			wantAgreement(t, line+" in passes", s.table(line+` --complex --memory 70kB pairs.csv`), s.table(line+` --complex pairs.csv`), 1e-6)
		}
	}
	wantAgreement(t, "through Arrow", s.table(`normalize --complex pairs.csv --to arrow | rho | tyler --to csv`), s.table(`tyler --complex pairs.csv`), 1e-7)
	for _, flags := range []string{"--alpha 0.1 --explain 2 --append", "--steering both.csv"} {
		if s.run(`score --center mean --scale rms --save m cells.csv `+flags) != s.run(`score --model m cells.csv `+flags) {
			t.Errorf("%s: the saved model scores otherwise", flags)
		}
	}
	if got := s.table(`score --model m --steering both.csv both.csv`); !(got.column("score")[0] > 0.99) || strings.Join(got.text("steering"), "") != "12" {
		t.Errorf("the steering vectors do not match themselves: %v", got.rows)
	}
	if s.run(`printf 'a,b\n3+4j,0+1j\n0-1j,2+0j\n' | chart`) != s.run(`printf 'a,b\n5,1\n1,2\n' | chart`) {
		t.Error("chart does not draw magnitudes")
	}
}

func TestComplexThresholdsGiveTheirRate(t *testing.T) {
	s := newShell(t)
	s.run(`simulate --complex --dist k --df 0.5 --shape ar1:0.9 -p 12 -n 139 --trials 100 -o x.arrow
		echo 1+0j,1j,-1,-1j,1,1j,-1,-1j,1,1j,-1,-1j > t.csv`)
	for _, flags := range []string{
		"", "--center mean", "--estimator nonlinear", "--steering t.csv", "--steering t.csv --estimator nonlinear", "--steering t.csv --estimator sample",
	} {
		rate := s.number(`score x.arrow --train-rows 1:39 --alpha 0.05 --to csv ` + flags +
			` | awk -F, 'NR > 1 && (NR - 2) % 139 >= 39 { alarms += $4; n++ } END { print alarms / n }'`)
		if t.Logf("%s: %.3f", flags, rate); rate < 0.035 || rate > 0.065 {
			t.Errorf("%s: %.3f of new rows alarm, want 0.05", flags, rate)
		}
	}
}

func TestSteeringFindsTheModelsNamesWhenTheInputHasNone(t *testing.T) {
	s := newShell(t)
	s.run(hermitian + `; simulate --shape shape.csv -n 20 -o x.csv; tyler x.csv --save m --no-matrix; echo 1,0,0,1,-1,0 > pairs.csv`)
	want := s.run(`score --model m --steering t.csv x.csv`)
	for _, flags := range []string{"t.csv", "pairs.csv --complex"} {
		if s.run(`sed 1d x.csv | score --model m --steering `+flags) != want {
			t.Errorf("--steering %s gives other scores", flags)
		}
	}
}

func TestMessagesKnowAComplexFeatureByItsOwnName(t *testing.T) {
	s := newShell(t)
	s.run(`simulate --complex -p 3 -n 300 -o x.csv`)
	for _, c := range []struct{ cell, command, want string }{
		{`""`, "tyler --na partial", "no value of z in"},
		{`""`, "tyler --na partial --window 100 --every 200", "as for z at 100"},
		{`"0+0j"`, "tyler", "in z, the value is 0"},
		{`"0+0j"`, "tyler --rho 0", "feature 4 is zero"},
		{`NR`, "tyler", "--keep z or"},
		{`1000 * sin(NR * NR) "+0j"`, "tyler", "z varies over 100 times"},
		// Neither a part that is 0 or tiny, nor parts of ±1, are a fault.
		{`sin(NR * NR) "+0j"`, "tyler", ""},
		{`sin(NR * NR) "+" NR % 7 "e-9j"`, "tyler", ""},
		{`(NR % 2 ? 1 : -1) (NR % 3 ? "+1j" : "-1j")`, "tyler", ""},
	} {
		got := s.run(`awk '{ print $0 "," (NR == 1 ? "z" : ` + c.cell + `) }' x.csv | ` + c.command + ` 2>&1 > /dev/null || true`)
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s with z = %s: got %q, want %q", c.command, c.cell, got, c.want)
		}
	}
	if got := s.run(`simulate --complex -p 2 --anomalies 0.2 | score --append | roc 2>&1 > /dev/null`); got != "" {
		t.Errorf("roc minds the features beside the scores: %s", got)
	}
}

func TestWhatHasNoComplexMeaningIsRefused(t *testing.T) {
	s := newShell(t)
	s.run(hermitian + `; simulate --shape shape.csv -n 200 > x.csv; simulate -p 3 > real.csv
		tyler x.csv --save complex.model --no-matrix; tyler real.csv --save real.model --no-matrix`)
	for line, phrase := range map[string]string{
		"tyler --center median": "no order", "normalize --scale mad": "no order", "score --standardize": "no order",
		"detrend --method median": "complex", "detrend --method logdiff": "complex", "tails": "complex",
		"score --series": "--series", "tyler --shard 1/2 -o 1.sum": "--shard", "score --steering t.csv --explain 1": "--explain",
		"score --steering t.csv --model complex.model --alpha 0.1": "--train-rows", "score --steering t.csv --na partial": "--na partial",
	} {
		s.fails(2, line+" x.csv", phrase)
	}
	s.fails(2, `printf 'score,label\n1+1j,0\n2+1j,1\n' | roc`, "no order")
	s.fails(2, `printf 'a,label\n1+1j,0\n2+1j,1\n' | roc`, "no order")
	s.fails(1, "echo 1,0,0,1,1,0 > six.csv; score --steering six.csv x.csv", "6 numbers", "3 features", "--complex")
	s.fails(1, "sed s/0.3+0.6j// shape.csv | mse --na partial --truth shape.csv", "line 3, column x1: the entry is empty")
	s.fails(1, "score --model real.model x.csv", "the input is complex")
	s.fails(1, "score --model complex.model real.csv", "the model is complex")
	s.fails(1, "tyler --weights t.csv real.csv", "t.csv is complex")
	s.fails(1, "tyler --rho oracle --truth shape.csv real.csv", "the matrix is complex")
	s.fails(1, "sed s/0.3+0.6j/0.3-0.6j/ shape.csv | score --model - x.csv", "not Hermitian")
}
