package quality

import "math"

// Skew is the finding that the errors of a one-sample test lean to one side. Its t then leans to the other, and the
// sign flips and signed ranks fail too, since they assume symmetry. A difference of two groups cancels most of a skew.
type Skew struct {
	Skewness float64 // The mean of the cubed studentised residuals. It is positive if the long tail is the upper one.
}

func checkSkew(s *residualSample, c *classes) *Skew {
	const leastSkewness = 0.1
	if s.design.MeanIsBlind() || s.design.DF() < 2 {
		return nil
	}
	skew := measureShape(s, s.residuals).skew
	// The cubes of two genes' residuals have about the cube of their correlation.
	isClear := math.Abs(skew.z(math.Pow(c.squaredCorrelation, 1.5))) > beyondDoubt
	if !isClear || math.Abs(skew.mean()) < leastSkewness {
		return nil
	}
	return &Skew{Skewness: skew.mean()}
}
