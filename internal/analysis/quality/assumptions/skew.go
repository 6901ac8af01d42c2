package assumptions

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/spec"
)

// Skew is the finding that the errors of a one-sample test lean to one side. Its t then leans to the other, and the
// sign flips and signed ranks fail too, since they assume symmetry. A difference of two groups cancels most of a skew.
type Skew struct {
	Skewness float64 // The mean of the cubed studentised residuals. It is positive if the long tail is the upper one.
	CanLog   bool    // The values are positive, and were not transformed.
}

func checkSkew(s *residualSample, c *classes, asked *spec.Spec) *Skew {
	if s.design.MeanIsBlind() || s.design.DF() < 2 {
		return nil
	}
	skewness := measureShape(s, s.residuals).clearSkewness(c.squaredCorrelation)
	if skewness == 0 {
		return nil
	}
	lowest, _ := series.Range(slices.Concat(s.evidence.Values.Of(s.genes)...))
	return &Skew{Skewness: skewness, CanLog: lowest > 0 && asked.Transform == ""}
}

// clearSkewness returns the skewness if it is large enough to matter and shows beyond doubt, and else 0.
func (s *shape) clearSkewness(squaredCorrelation float64) float64 {
	const leastSkewness = 0.1
	// The cubes of two genes' residuals have about the cube of their correlation. Taking that as never negative
	// overstates the chance of a skew, so fewer standard errors are asked for than of independent genes.
	const despiteCorrelation = 2.5
	shows := math.Abs(s.skew.z(0)) > beyondDoubt &&
		math.Abs(s.skew.z(math.Pow(squaredCorrelation, 1.5))) > despiteCorrelation
	if shows && math.Abs(s.skew.mean()) >= leastSkewness {
		return s.skew.mean()
	}
	return 0
}

// skewChance returns how often an unchanged gene passes the claim's level, if its errors have the skewness γ.
//
// A contrast with the unit direction u keeps the share Σu³ of it, which is 0 for groups of equal size. At z standard
// errors one tail then grows, and the other shrinks, by the factor exp(γ·Σu³·z³/6).
// No residual can be more than √df standard errors.
func skewChance(s *residualSample, skewness float64, influence []float64, c claim) float64 {
	length, kept := math.Sqrt(floats.Dot(influence, influence)), 0.0
	for _, weight := range influence {
		u := weight / length
		kept += u * u * u
	}
	z := min(dist.CriticalT(c.level, math.Inf(1)), math.Sqrt(float64(s.design.DF())))
	if skewness == 0 || !s.design.MeanIsBlind() {
		return 0
	}
	return min(1, c.level*math.Cosh(skewness*kept*z*z*z/6))
}
