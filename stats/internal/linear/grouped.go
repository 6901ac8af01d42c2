package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// A groupedQR factors a model of many groups in a time that does not grow with their number.
//
// A QR takes the null model out of the groups' indicators, which fills them in. This one goes the other way. The
// weighted indicators U of all groups but the reference are orthonormal as they are, and it takes them out of the
// null model's few unit vectors N. With the same steps of Gram and Schmidt on both,
//
//	N − UU′N becomes T, which is orthonormal,   and U′N becomes C.
//
// Then U and T span the whole model, and with the groups' weights in D, the effects have V = D^−½·(I + CC′)·D^−½.
type groupedQR struct {
	null    *QR   // Of the model without the groups.
	groupOf []int // For each sample. Group g has the effect g − 1, and the reference has none.

	perRootWeight []float64   // D^−½, by effect.
	rest          [][]float64 // The columns of T,
	shared        [][]float64 // and of C.
	lengths       []float64   // Of what each column of T added to those before it.
	estimable     bool

	store [][]float64 // The memory of the columns of T and C, side by side.
}

// groupingPays reports whether a groupedQR can factor the matrix, and is quicker than a QR.
func (m *Matrix) groupingPays() bool {
	const manyEffects = 8
	return m.GroupOf != nil && m.random == nil && len(m.Tested) >= max(manyEffects, m.Strata+len(m.Nuisance))
}

// newGroupedQR returns one that is yet to be factored.
func newGroupedQR(matrix *Matrix) *groupedQR {
	return &groupedQR{
		null:          newQR(matrix.Null()),
		groupOf:       matrix.GroupOf,
		perRootWeight: make([]float64, len(matrix.Tested)),
		store:         series.Zeros(matrix.Strata+len(matrix.Nuisance), matrix.Samples+len(matrix.Tested)),
	}
}

func (g *groupedQR) factor(weights []float64) {
	null := g.null
	null.factor(weights)
	g.rest, g.shared, g.lengths = g.rest[:0], g.shared[:0], g.lengths[:0]
	g.estimable = g.weighGroups()
	for stratum, perWeight := range null.perStratumWeight {
		if perWeight > 0 && g.estimable {
			null.stratumUnit(g.nextRoom(), stratum)
			g.estimable = g.addVector()
		}
	}
	for _, unit := range null.Nuisance {
		if g.estimable {
			copy(g.nextRoom(), unit)
			g.estimable = g.addVector()
		}
	}
}

// weighGroups sets D^−½. It reports false if some group has no weight.
func (g *groupedQR) weighGroups() bool {
	totals := g.perRootWeight
	clear(totals)
	for sample, group := range g.groupOf {
		if group > 0 {
			totals[group-1] += g.null.rootWeights[sample] * g.null.rootWeights[sample]
		}
	}
	for effect, total := range totals {
		if total == 0 {
			return false
		}
		g.perRootWeight[effect] = 1 / math.Sqrt(total)
	}
	return true
}

// nextRoom returns the memory of the next column of T.
func (g *groupedQR) nextRoom() []float64 { return g.store[len(g.rest)][:len(g.groupOf)] }

// addVector turns the unit vector in nextRoom into a column of T. It reports false if the groups and the earlier
// columns span it, so that some effect cannot be told from the null model.
func (g *groupedQR) addVector() bool {
	both := g.store[len(g.rest)]
	rest, shared := both[:len(g.groupOf)], both[len(g.groupOf):]
	g.takeOutGroups(rest, shared)
	for range 2 { // The second pass removes what rounding left of the first.
		for k, earlier := range g.rest {
			floats.AddScaled(both, -floats.Dot(earlier, rest), g.store[k])
		}
	}
	newLength := Length(rest)
	if newLength <= DependentShare {
		return false
	}
	floats.Scale(1/newLength, both)
	g.rest = append(g.rest, rest)
	g.shared = append(g.shared, shared)
	g.lengths = append(g.lengths, newLength)
	return true
}

// takeOutGroups writes U′v to coordinates, and replaces v by v − UU′v.
func (g *groupedQR) takeOutGroups(v, coordinates []float64) {
	roots := g.null.rootWeights
	clear(coordinates)
	for sample, group := range g.groupOf {
		if group > 0 {
			coordinates[group-1] += roots[sample] * v[sample]
		}
	}
	floats.Mul(coordinates, g.perRootWeight)
	for sample, group := range g.groupOf {
		if group > 0 {
			v[sample] -= roots[sample] * g.perRootWeight[group-1] * coordinates[group-1]
		}
	}
}

func (g *groupedQR) residualDF() (df int, estimable bool) {
	return g.null.DF - len(g.perRootWeight), g.estimable
}

// Solve starts from the null model's residuals z. The effects are D^−½·(U′z − C·T′z).
func (g *groupedQR) Solve(values, stratumSums, effects []float64) Solution {
	g.null.centreAndWeigh(values, stratumSums)
	ProjectOut(values, g.null.Nuisance, nil)
	g.takeOutGroups(values, effects)
	explained := floats.Dot(effects, effects)
	for k, unit := range g.rest {
		along := floats.Dot(unit, values)
		floats.AddScaled(values, -along, unit)
		floats.AddScaled(effects, -along, g.shared[k])
		explained += along * along
	}
	floats.Mul(effects, g.perRootWeight)
	df, _ := g.residualDF()
	return Solution{DF: df, RSS: floats.Dot(values, values), Explained: explained, Effects: effects}
}

func (g *groupedQR) Unscaled() Triangle {
	covariance := make(Triangle, TriangleSize(len(g.perRootWeight)))
	column := make([]float64, len(g.perRootWeight))
	for _, shared := range g.shared {
		floats.MulTo(column, shared, g.perRootWeight)
		for i, entry := range column {
			floats.AddScaled(covariance.Row(i), entry, column[:i+1])
		}
	}
	for i, perRoot := range g.perRootWeight {
		covariance.Row(i)[i] += perRoot * perRoot
	}
	return covariance
}

func (g *groupedQR) WriteLeverages(leverages []float64) {
	for sample, group := range g.groupOf {
		leverages[sample] = 0
		if group > 0 {
			entry := g.null.rootWeights[sample] * g.perRootWeight[group-1]
			leverages[sample] = entry * entry
		}
	}
	addSquares(leverages, g.rest)
	g.null.boundLeverages(leverages)
}

func (g *groupedQR) LogDeterminant() float64 {
	var determinant logProduct
	for _, perRoot := range g.perRootWeight {
		determinant.multiply(1 / (perRoot * perRoot))
	}
	for _, length := range g.lengths {
		determinant.multiply(length * length)
	}
	return g.null.LogDeterminant() + determinant.log()
}

// stratumUnit writes a stratum's weighted indicator, scaled to length 1.
func (b *QR) stratumUnit(unit []float64, stratum int) {
	clear(unit)
	scale := math.Sqrt(b.perStratumWeight[stratum])
	for sample, own := range b.matrix.StratumOf {
		if own == stratum {
			unit[sample] = scale * b.rootWeights[sample]
		}
	}
}
