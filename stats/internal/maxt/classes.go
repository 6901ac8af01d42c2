package maxt

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A varianceClass stands for so many means with one variance. The count need not be whole.
type varianceClass struct{ variance, count float64 }

// varianceClasses replaces many variances by a few classes with the same leading moments of log v: m classes match
// 2m of them. That is Gauss's rule for their distribution, by the method of Golub and Welsch (1969).
// Variances with few distinct values come back as they are.
func varianceClasses(variances []float64) []varianceClass {
	logs := make([]float64, len(variances))
	for i, variance := range variances {
		logs[i] = math.Log(variance)
	}
	most := min(len(logs), 6, int(2.5+0.8*(slices.Max(logs)-slices.Min(logs))))

	// Lanczos's recurrence for the orthonormal polynomials, each held as its values at the logs.
	jacobi := mat.NewSymDense(most, nil)
	before, next := make([]float64, len(logs)), make([]float64, len(logs))
	current := slices.Repeat([]float64{1 / math.Sqrt(float64(len(logs)))}, len(logs))
	used, length := 0, 0.0
	for {
		floats.MulTo(next, logs, current)
		centre := floats.Dot(next, current)
		jacobi.SetSym(used, used, centre)
		used++
		floats.AddScaled(next, -centre, current)
		floats.AddScaled(next, -length, before)
		length = floats.Norm(next, 2)
		if used == most || length < 0.01 {
			break
		}
		jacobi.SetSym(used-1, used, length)
		floats.Scale(1/length, next)
		before, current, next = current, next, before
	}

	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(jacobi.SliceSym(0, used), true)
	eigen.VectorsTo(&vectors)
	classes := make([]varianceClass, used)
	for i, value := range eigen.Values(nil) {
		share := vectors.At(0, i) * vectors.At(0, i)
		classes[i] = varianceClass{variance: math.Exp(value), count: share * float64(len(logs))}
	}
	return classes
}
