package assumptions

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/stats"
)

// Tails is the finding that errors are far from normal, in a design whose t tests that upsets.
type Tails struct {
	Outlying float64 // The share of the residuals that are as extreme as OutlyingIfNormal of normal ones.
	Heavy    bool    // The tails are heavy beyond doubt. If not, and few genes are tied, the fault is a skew.
	Tied     float64 // The share of the genes in which half of the samples or more have one value.
	Risks    Risks
	// CanPermute says that the design allows permutation tests, which need no normal errors.
	CanPermute bool
}

// OutlyingIfNormal is the share of outlying residuals when errors are normal.
const OutlyingIfNormal = 0.001

func checkTails(s *residualSample, c *classes, claims []claim) *Tails {
	claims = slices.DeleteFunc(slices.Clone(claims), func(c claim) bool { return c.test != stats.T })
	if len(claims) == 0 || s.design.DF() < 2 {
		return nil
	}
	residuals := s.residuals
	if c.unequal {
		residuals = c.equalised(s)
	}
	shape := measureShape(s, residuals)
	// Fourth powers of two genes have about the square of the correlation that their squares have.
	heavy := shape.kurtosis.z(3*c.squaredCorrelation*c.squaredCorrelation) > beyondDoubt
	found := &Tails{Outlying: shape.outlying.mean(), Heavy: heavy, Tied: s.tiedShare()}
	skewness := shape.clearSkewness(c.squaredCorrelation)

	tests, splits := map[int]*decoys{}, map[int][]split{} // By the contrast. Most claims share one.
	found.Risks = atRisk(claims, func(claimed claim) float64 {
		contrast, exposure := s.mostExposed(claimed)
		if _, known := tests[contrast]; !known {
			tests[contrast] = nil
			if heavy && exposure > 1 {
				tests[contrast] = newDecoys(s, residuals, contrast)
			}
			if found.Tied >= ManyTied {
				splits[contrast] = findSplits(s, s.influences[contrast])
			}
		}
		chance := skewChance(s, skewness, s.influences[contrast], claimed)
		// An outlier widens Welch's standard error as much as it moves the estimate. Only skew upsets that test.
		if tests[contrast] != nil && (claimed.variance != stats.Welch || math.Abs(shape.skew.mean()) > 0.3) {
			chance = max(chance, tests[contrast].chance(claimed))
		}
		if splits[contrast] != nil {
			chance = max(chance, splitChance(s, splits[contrast], contrast, claimed))
		}
		return claimed.rate([]float64{chance})
	})
	if found.Risks == nil {
		return nil
	}
	found.CanPermute = canPermute(s.design)
	return found
}

// equalised returns the residuals that are left once each class has the same variance, so that a wide class is not
// taken for outliers.
func (c *classes) equalised(s *residualSample) [][]float64 {
	deviations := c.ofSamples(c.meanSquares)
	for sample, meanSquare := range deviations {
		deviations[sample] = math.Sqrt(meanSquare)
	}
	rows := make([][]float64, len(s.residuals))
	for i, residual := range s.residuals {
		rows[i] = floats.DivTo(make([]float64, s.samples), residual, deviations)
		for sample, value := range s.evidence.Values[s.genes[i]] {
			if math.IsNaN(value) {
				rows[i][sample] = value
			}
		}
	}
	residuals, _ := s.unitResiduals(rows)
	return residuals
}

// A shape compares studentised residuals with their distribution under normal errors. There b = e²/((1 − h)·RSS) is
// Beta(½, (df − 1)/2), with E b² = 3/(df·(df + 2)). Each gene counts once.
type shape struct {
	kurtosis moments // Of the mean b² over its expectation, less 1.
	skew     moments // Of the mean of ±(df·b)^(3/2).
	outlying moments // Of the share of b beyond the quantile for OutlyingIfNormal.
}

func measureShape(s *residualSample, residuals [][]float64) *shape {
	found := new(shape)
	limits := map[float64]float64{} // By the degrees of freedom.
	for i, residual := range residuals {
		df := s.df(i)
		if df < 2 {
			continue
		}
		if limits[df] == 0 {
			t := dist.CriticalT(OutlyingIfNormal, df-1)
			limits[df] = t * t / (t*t + df - 1)
		}
		limit := limits[df]
		var count, cubes, fourths, outlying float64
		for sample, e := range residual {
			free := 1 - s.leverages[i][sample]
			if free < 1e-9 {
				continue
			}
			b := e * e / free
			count++
			cubes += math.Copysign(b*math.Sqrt(b), e)
			fourths += b * b
			if b > limit {
				outlying++
			}
		}
		found.kurtosis.add(fourths/count*df*(df+2)/3 - 1)
		found.skew.add(cubes / count * df * math.Sqrt(df))
		found.outlying.add(outlying / count)
	}
	return found
}

// mostExposed returns the examined contrast that rests most on single samples, of those that a claim does not
// permute. For its unit direction u that is measured by Σu⁴ + (Σu³)², the terms through which kurtosis and skew
// reach t, over the same of a random direction.
// Below 1, outliers raise the standard error more than the estimate, and the t test errs on the safe side.
func (s *residualSample) mostExposed(claimed claim) (contrast int, exposure float64) {
	for i, influence := range s.influences {
		if claimed.permuted[s.indices[i]] {
			continue
		}
		length := math.Sqrt(floats.Dot(influence, influence))
		var cubes, fourths float64
		for _, weight := range influence {
			u := weight / length
			cubes += u * u * u
			fourths += u * u * u * u
		}
		own := (fourths + cubes*cubes) * float64(s.design.DF()+3) / 3
		if own > exposure {
			contrast, exposure = i, own
		}
	}
	return contrast, exposure
}
