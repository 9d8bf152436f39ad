package shrink

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tylerkit/tylerkit/internal/base/embedding"
)

// The value is from an independent implementation in NumPy.
func TestTheComplexCheckValue(t *testing.T) {
	parts, x := checkRows(12, 6), mat.NewDense(12, 6, nil)
	x.Apply(func(i, j int, _ float64) float64 { return parts.At(i, j/2+3*(j%2)) }, x)
	sigma := embedding.Rows(must(Tyler(x, Options{Rho: CalibratedRho(), Complex: true})).Matrix())
	if got := complex(sigma.At(0, 2), sigma.At(0, 3)); cmplx.Abs(got-(0.2618202+0.0086805i)) > 1e-7 {
		t.Errorf("entry (1, 2) is %v", got)
	}
}

// circularRows draws complex rows with Σᵢⱼ = r^(i−j) for i ≥ j, and returns the embedding of Σ.
func circularRows(random *rand.Rand, n, p int, r complex128) (x *mat.Dense, truth *mat.SymDense) {
	x, sigma := mat.NewDense(n, 2*p, nil), mat.NewDense(p, 2*p, nil)
	noise := func() complex128 { return complex(random.NormFloat64(), random.NormFloat64()) / math.Sqrt2 }
	for i := range n {
		z := noise()
		for j := range p {
			x.Set(i, 2*j, real(z))
			x.Set(i, 2*j+1, imag(z))
			z = r*z + complex(math.Sqrt(1-real(r*cmplx.Conj(r))), 0)*noise()
		}
	}
	for i := range p {
		for j := range p {
			entry := cmplx.Pow(r, complex(math.Abs(float64(i-j)), 0))
			if i < j {
				entry = cmplx.Conj(entry)
			}
			sigma.Set(i, 2*j, real(entry))
			sigma.Set(i, 2*j+1, imag(entry))
		}
	}
	return x, mat.NewSymDense(2*p, embedding.Square(sigma).RawMatrix().Data)
}

// The oracle's ρ is defined as the one that minimises E‖(1−ρ)C + ρI − Σ‖², where C weights the
// rows by the true Σ. That error is a parabola in ρ, so a simulation gives its lowest point.
func TestTheComplexOracleMinimisesTheError(t *testing.T) {
	for _, size := range [][2]int{{3, 4}, {6, 12}, {20, 5}} {
		n, p, random := size[0], size[1], rand.New(rand.NewPCG(1, 2))
		var slope, curvature, rho, realRho float64
		for trial := range 6000 {
			x, truth := circularRows(random, n, p, 0.6+0.5i)
			if trial == 0 {
				rho = must(Rho(x, Options{Rho: OracleRho(truth), Complex: true}))
				realRho = must(Rho(x, Options{Rho: OracleRho(truth)}))
			}
			var factor mat.Cholesky
			factor.Factorize(truth)
			c := mat.NewSymDense(2*p, nil)
			for i := range n {
				var solved mat.VecDense
				if err := factor.SolveVecTo(&solved, x.RowView(i)); err != nil {
					t.Fatal(err)
				}
				weight := float64(p) / float64(n) / mat.Dot(x.RowView(i), &solved)
				c.SymRankOne(c, weight, x.RowView(i))
				c.SymRankOne(c, weight, mat.NewVecDense(2*p, embedding.TimesI(make([]float64, 2*p), x.RawRowView(i))))
			}
			var fromTruth, fromIdentity mat.Dense
			fromTruth.Sub(c, truth)
			fromIdentity.Sub(c, identity(2*p))
			fromTruth.MulElem(&fromTruth, &fromIdentity)
			slope, curvature = slope+mat.Sum(&fromTruth), curvature+math.Pow(fromIdentity.Norm(2), 2)
		}
		best := slope / curvature
		if math.Abs(rho/best-1) > 0.02 || math.Abs(realRho/best-1) < 0.1 {
			t.Errorf("%d × %d: the best rho is %.4f; the oracle gives %.4f, and the real rule %.4f", n, p, best, rho, realRho)
		}
	}
}

// A row's phase says nothing about the covariance, and the result is the embedding of a Hermitian matrix.
func TestComplexFitsIgnoreEachRowsPhase(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, n := range []int{4, 9, 3000} {
		x, truth := circularRows(random, n, 6, 0.3-0.7i)
		turned := mat.NewDense(n, 12, nil)
		for i := range n {
			phase := cmplx.Rect(1, 7*random.Float64())
			for j := 0; j < 12; j += 2 {
				z := phase * complex(x.At(i, j), x.At(i, j+1))
				turned.Set(i, j, real(z))
				turned.Set(i, j+1, imag(z))
			}
		}
		for _, rule := range []Rule{{}, CalibratedRho(), LedoitWolfRho(), OracleRho(truth)} {
			for name, estimator := range map[string]func(mat.Matrix, Options) (*Estimate, error){
				"Tyler": Tyler, "Nonlinear": Nonlinear, "LedoitWolf": LedoitWolf, "OAS": OAS,
			} {
				opts := Options{Rho: rule, Complex: true}
				got := must(estimator(x, opts))
				checkMatrix(t, name+" of turned rows", must(estimator(turned, opts)).Matrix(), got.Matrix(), 2e-7)
				checkMatrix(t, name+" as an embedding", embedding.Square(embedding.Rows(got.Matrix())), got.Matrix(), 1e-9)
				if got.Rows != n {
					t.Errorf("%s counts %d rows of %d", name, got.Rows, n)
				}
			}
		}
	}
}
