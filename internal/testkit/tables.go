package testkit

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// HeavyTailed returns n rows of p features with correlation 0.7 between neighbouring
// features: Student-t with df degrees of freedom, or Gaussian if df is 0.
func HeavyTailed(random *rand.Rand, n, p int, df float64) *mat.Dense {
	x := mat.NewDense(n, p, nil)
	for i := range n {
		nu, u := 1.0, random.NormFloat64()
		if df > 0 {
			nu = math.Sqrt(df / distuv.ChiSquared{K: df, Src: random}.Rand())
		}
		for j := range p {
			x.Set(i, j, nu*u)
			u = 0.7*u + math.Sqrt(1-0.7*0.7)*random.NormFloat64()
		}
	}
	return x
}

// File returns the name of a new temporary file with this content.
func File(t testing.TB, content string) string {
	t.Helper()
	name := filepath.Join(t.TempDir(), "table.csv")
	if err := os.WriteFile(name, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return name
}
