package stats

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/resample"
)

// SetOptions are the options of [Design.TestSets].
type SetOptions struct {
	// GeneOf numbers, from 0, the gene that each fit measures, as several probes may measure one. A fit with −1 is left
	// out. If it is nil, each fit is a gene of its own.
	GeneOf []int
	Trend  bool // The prior variance follows the genes' means, if [Design.MeanIsBlind].
}

// SetTests are the tests of the gene sets in one contrast.
type SetTests struct {
	Sets []SetTest // Those that could be tested, in their order.
	R    []float64 // By gene: how far it moves, against the average gene. It is NaN for one with no Tested fit.
}

// A SetTest is the test of one gene set.
type SetTest struct {
	Set          int     // Its index.
	Size         int     // The number of its genes that have a Tested fit.
	T            float64 // It is positive if they rise against the average gene.
	P            float64 // Does the set move?
	PCompetitive float64 // Does it move more than a random set of its size would?
}

// SmallestSet is the number of genes from which a set is tested.
const SmallestSet = 10

// TestSets tests sets of genes in each contrast. Each set lists its genes' numbers. Pass the fits of all genes, and the
// values that they were made from.
//
// A set's genes move together, so they are not taken for independent. Each sample gets a score for the set, which is
// tested as a gene is (compare Wu and Smyth 2012). With z, u, d₀ and s₀² as in [Design.Resample]:
//
//  1. v = z/√(|z|² + d₀s₀²), or z/s₀ if d₀ is infinite. A gene's fits are averaged, and the mean v of all m genes is
//     subtracted. R = v·u.
//  2. A set of n genes is tested if [SmallestSet] ≤ n ≤ m/2. With w their mean v, b = w·u and s² = (|w|² − b²)/df.
//  3. s̃² = (df·s² + 4·prior)/(df + 4), where the prior follows a line in log n that is fitted to log s².
//     With fewer than 20 sets, 0 takes the place of 4.
//  4. T = b/s̃ on df + 4 degrees of freedom gives P.
//  5. τ² = max(0, mean R² − mean (|v|² − R²)/df) is the variance of the genes' true changes. With
//     S = s̃² + τ²(1/n − 1/m), b/√S is tested on (df + 4)(S/s̃²)² degrees of freedom. PCompetitive is the larger of that
//     p-value and P.
//
// Under a random effect, v, u and df are the parts between its levels or within them, whichever has more of u.
// The test takes one variance for all groups, and is against zero.
// The error rates of these p-values are measured on real genes, not proved. No result depends on the blocks.
func (d *Design) TestSets(ctx context.Context, fits Fits, pass Pass, sets [][]int, opt SetOptions) ([]SetTests, error) {
	study, err := d.nullStudy(fits, pass, opt.Trend)
	if err != nil {
		return nil, err
	}
	geneOf := opt.GeneOf
	if geneOf == nil {
		geneOf = series.Indices(fits.Len())
	}
	if len(geneOf) != fits.Len() {
		return nil, fmt.Errorf("there are %d fits, but GeneOf has %d entries", fits.Len(), len(geneOf))
	}
	isUsed := func(fit int) bool { return geneOf[fit] >= 0 && study.Genes[fit].DF > 0 }
	fitsOf := make([][]int, 1+slices.Max(append([]int{-1}, geneOf...)))
	for _, fit := range series.Where(fits.Len(), isUsed) {
		fitsOf[geneOf[fit]] = append(fitsOf[geneOf[fit]], fit)
	}
	members, err := measuredMembers(sets, fitsOf)
	if err != nil {
		return nil, err
	}
	var tests []SetTests
	err = resample.EachScaled(ctx, study, isUsed, func(scaled resample.Scaled) {
		tests = append(tests, testSets(centredGenes(scaled.V, fitsOf), scaled.U, float64(scaled.DF), members))
	})
	return tests, err
}

// measuredMembers returns each set's genes that have a fit: each once, and ascending.
func measuredMembers(sets, fitsOf [][]int) ([][]int, error) {
	members := make([][]int, len(sets))
	return members, parallel.Each(len(sets), func(set int) error {
		genes := slices.Clone(sets[set])
		slices.Sort(genes)
		if len(genes) > 0 && (genes[0] < 0 || genes[len(genes)-1] >= len(fitsOf)) {
			return fmt.Errorf("set %d has a gene whose number is not from 0 to %d", set, len(fitsOf)-1)
		}
		members[set] = slices.DeleteFunc(slices.Compact(genes), func(gene int) bool { return fitsOf[gene] == nil })
		return nil
	})
}

// centredGenes does step 1, in place. A gene with no fit has nil.
func centredGenes(rows [][]float64, fitsOf [][]int) [][]float64 {
	genes := make([][]float64, len(fitsOf))
	measured := series.Where(len(fitsOf), func(gene int) bool { return fitsOf[gene] != nil })
	if len(measured) == 0 {
		return genes
	}
	for _, gene := range measured {
		genes[gene] = rows[fitsOf[gene][0]]
		for _, fit := range fitsOf[gene][1:] {
			floats.Add(genes[gene], rows[fit])
		}
		floats.Scale(1/float64(len(fitsOf[gene])), genes[gene])
	}
	average := meanRow(make([]float64, len(genes[measured[0]])), genes, measured)
	for _, gene := range measured {
		floats.Sub(genes[gene], average)
	}
	return genes
}

// meanRow writes the mean of some rows, and returns it.
func meanRow(mean []float64, rows [][]float64, chosen []int) []float64 {
	clear(mean)
	for _, row := range chosen {
		floats.Add(mean, rows[row])
	}
	floats.Scale(1/float64(len(chosen)), mean)
	return mean
}

// testSets does steps 2 to 5 on the genes' v.
func testSets(genes [][]float64, u []float64, df float64, members [][]int) SetTests {
	tests := SetTests{R: series.Missing(len(genes))}
	var m, excess float64
	for gene, v := range genes {
		if v != nil {
			r := floats.Dot(v, u)
			tests.R[gene] = r
			excess += r*r - (floats.Dot(v, v)-r*r)/df
			m++
		}
	}
	tested := series.Where(len(members), func(set int) bool {
		return df > 0 && len(members[set]) >= SmallestSet && float64(len(members[set])) <= m/2
	})
	sizes, b, variances := make([]float64, len(tested)), make([]float64, len(tested)), make([]float64, len(tested))
	parallel.For(len(tested), 64, func(first, end int) {
		w := make([]float64, len(u))
		for i := first; i < end; i++ {
			meanRow(w, genes, members[tested[i]])
			sizes[i], b[i] = float64(len(members[tested[i]])), floats.Dot(w, u)
			floats.AddScaled(w, -b[i], u)
			variances[i] = floats.Dot(w, w) / df
		}
	})
	df = moderateSets(variances, sizes, df)

	tauSquared := max(0, excess/m)
	for i, set := range tested {
		if variances[i] <= noSetVariance {
			continue
		}
		t := b[i] / math.Sqrt(variances[i])
		p := dist.Student(t, df)
		inflation := 1 + tauSquared*(1/sizes[i]-1/m)/variances[i]
		competitive := dist.Student(t/math.Sqrt(inflation), df*inflation*inflation)
		tests.Sets = append(tests.Sets, SetTest{Set: set, Size: int(sizes[i]), T: t, P: p, PCompetitive: max(p, competitive)})
	}
	return tests
}

// noSetVariance is an s² that is only rounding error, since a gene's v has about the length 1.
const noSetVariance = 1e-24

// moderateSets does step 3, in place, and returns the new degrees of freedom. The prior's weight is not estimated:
// sets overlap, so it would come out too large.
func moderateSets(variances, sizes []float64, df float64) float64 {
	const priorDF, fewestSets = 4, 20
	var logSizes, logVariances []float64
	for i, variance := range variances {
		if variance > noSetVariance {
			logSizes, logVariances = append(logSizes, math.Log(sizes[i])), append(logVariances, math.Log(variance))
		}
	}
	if len(logSizes) < fewestSets {
		return df
	}
	intercept, slope := series.Mean(logVariances), 0.0
	if slices.Min(logSizes) < slices.Max(logSizes) {
		intercept, slope = stat.LinearRegression(logSizes, logVariances, nil, false)
	}
	bias := mathext.Digamma(df/2) - math.Log(df/2) // That of log s².
	for i, size := range sizes {
		prior := math.Exp(intercept + slope*math.Log(size) - bias)
		variances[i] = (df*variances[i] + priorDF*prior) / (df + priorDF)
	}
	return df + priorDF
}
