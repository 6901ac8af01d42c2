package resample

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// A design has a model, contrasts, and the number of relabellings of the first, counted by hand.
type design struct {
	name         string
	model        Model
	contrasts    [][]float64
	relabellings int
}

// digits reads a number for each sample.
func digits(text string) []int {
	numbers := make([]int, len(text))
	for i, digit := range text {
		numbers[i] = int(digit - '0')
	}
	return numbers
}

// modelOf has a digit for each sample in each string. With no strata there is no intercept.
func modelOf(strata string, columns ...string) Model {
	var model Model
	if strata != "" {
		model.Strata = digits(strata)
	}
	for _, text := range columns {
		var column []float64
		for _, digit := range digits(text) {
			column = append(column, float64(digit))
		}
		model.Columns = append(model.Columns, column)
	}
	return model
}

func designs() []design {
	one, second := [][]float64{{1}}, [][]float64{{0, 1}}
	whitened := modelOf("", "1213121312", "0000012312")
	whitened.Rotate = true
	return []design{
		{"5 against 5", modelOf("0000000000", "0101010101"), one, 126},
		{"6 against 4", modelOf("0000000000", "0000001111"), one, 210},
		{"4 against 4", modelOf("00000000", "00001111"), one, 35},
		{"one sample", modelOf("", "111111111"), one, 256},
		{"a small sample", modelOf("", "1111111"), one, 64},
		{"8 pairs", modelOf("0123456701234567", "0000000011111111"), one, 128},
		{"5 pairs", modelOf("0123401234", "0000011111"), one, 16},
		{"an even slope", modelOf("000000", "123456"), one, 360},
		{"an uneven slope", modelOf("0000000", "0011155"), one, 210},
		{"a covariate", modelOf("0000000000", "3141592687", "0000011111"), second, 1},
		{"a repeated column", modelOf("000000111111", "000000111111", "000111000111"), second, 200},
		{"two batches", modelOf("000000000000", "000000111111", "001111000111"), second, 300},
		{"pairs and a covariate", modelOf("012345012345", "314159268735", "000000111111"), second, 1},
		{"whitened", whitened, second, 1},
		{"three groups", modelOf("0000000000000", "0000011111000", "0000000000111"),
			[][]float64{{1, 0}, {0, 1}, {-1, 1}}, 126},
		{"three groups in uneven blocks", modelOf("0000000011111111", "0011100000110000", "0000011100001110"),
			[][]float64{{1, 0}, {0.5, 0.5}, {1, -1}}, 100},
	}
}

// A fixture is a synthetic study, with each tested gene worked out plainly.
type fixture struct {
	Study
	y       *mat.Dense
	tested  []int
	plain   [][]plainGene // By contrast and tested gene.
	priorDF float64
	passes  int
}

// syntheticGenes are correlated, and a tenth of them change.
func syntheticGenes(model Model, seed uint64, genes int, rho, missing float64) *mat.Dense {
	generator := random.Draw(seed, 0)
	shared := make([]float64, model.samples())
	for sample := range shared {
		shared[sample] = generator.NormFloat64()
	}
	y := mat.NewDense(genes, len(shared), nil)
	y.Apply(func(gene, sample int, _ float64) float64 {
		value := math.Sqrt(rho)*shared[sample] + math.Sqrt(1-rho)*generator.NormFloat64()
		if gene%10 == 0 {
			value += 3 * model.Columns[len(model.Columns)-1][sample]
		}
		if generator.Float64() < missing {
			return math.NaN()
		}
		return value * float64(1+gene%3)
	}, y)
	return y
}

func priorVariance(gene int) float64 { return 2 + float64(gene%3) }

func newFixture(d design, y *mat.Dense, priorDF float64) *fixture {
	genes, _ := y.Dims()
	f := &fixture{y: y, priorDF: priorDF, plain: make([][]plainGene, len(d.contrasts))}
	f.Study = Study{Model: d.model, Contrasts: d.contrasts, Genes: make([]Gene, genes), NullVariances: f.spread, Pass: f.pass}
	for gene := range genes {
		values := y.RawRowView(gene)
		full, _ := fullMatrix(d.model, nil)
		maker, df := residualMaker(full, values)
		var plain []plainGene
		for _, weights := range d.contrasts {
			nullMaker, nullDF := residualMaker(nullMatrix(fullMatrix(d.model, weights)), values)
			if df > 0 && nullDF == df+1 {
				plain = append(plain, plainGene{maker: nullMaker, z: times(nullMaker, values), df: df})
			}
		}
		if len(plain) == len(d.contrasts) {
			f.Genes[gene] = Gene{DF: df, RSS: math.Pow(linear.Length(times(maker, values)), 2)}
			f.tested = append(f.tested, gene)
			for c := range plain {
				f.plain[c] = append(f.plain[c], plain[c])
			}
		}
	}
	return f
}

func (f *fixture) spread(c int) NullVariances {
	genes := len(f.Genes)
	spread := NullVariances{Squares: make([]float64, genes), PriorVariance: make([]float64, genes), PriorDF: f.priorDF}
	for i, gene := range f.tested {
		spread.Squares[gene] = floats.Dot(f.plain[c][i].z, f.plain[c][i].z)
		spread.PriorVariance[gene] = priorVariance(gene)
	}
	return spread
}

func (f *fixture) pass(visit func(genes []int, y *mat.Dense) error) error {
	f.passes++
	return visit(series.Indices(len(f.Genes)), f.y)
}

// writtenOut returns the draws' directions with an entry for every sample.
func writtenOut(d *draws, samples int) [][]float64 {
	var all [][]float64
	for _, short := range d.directions(0, d.count) {
		u := make([]float64, samples)
		for i, sample := range d.moving {
			u[sample] = short[i]
		}
		for i, sample := range d.fixed {
			u[sample] = short[len(d.moving)] * d.fixedWeights[i]
		}
		all = append(all, u)
	}
	return all
}

// checkDraws returns a contrast's directions, once it has seen that the definition allows them, and all relabellings.
func (f *fixture) checkDraws(t *testing.T, c int, options Options, got Summary) (directions, allowed [][]float64) {
	t.Helper()
	full, weights := fullMatrix(f.Model, f.Contrasts[c])
	null := nullMatrix(full, weights)
	u := plainDirection(full, null)
	allowed = relabellings(null, u)
	rotated := f.Model.Rotate || len(allowed) < 100 || plainUnmoved(null, u) > 0.2+1e-9
	complete := !rotated && len(allowed) <= options.Draws
	count := options.Draws
	if complete {
		count = len(allowed)
	}
	if got.Rotated != rotated || got.Complete != complete || got.Draws != count {
		t.Fatalf("contrast %d has %d relabellings, but got %+v", c, len(allowed), got)
	}
	if complete {
		return allowed, allowed
	}
	var names []string
	for _, v := range allowed {
		names = append(names, signless(v))
	}
	maker, _ := residualMaker(null, u)
	directions = writtenOut(newRun(f.Study, options).newContrast(c).draws, len(u))
	for draw, v := range directions {
		unitResidual := approx.Absolute(linear.Length(v), 1, 1e-12) && approx.Absolute(linear.Length(times(maker, v)), 1, 1e-12)
		legal := rotated || slices.Contains(names, signless(v))
		if !unitResidual || !legal || draw == 0 && signless(v) != signless(u) {
			t.Fatalf("contrast %d: draw %d is %v", c, draw, v)
		}
	}
	return directions, allowed
}

// check compares a run with the definition.
func (f *fixture) check(t *testing.T, r *run) {
	t.Helper()
	got, err := r.all(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if r.done != r.total {
		t.Errorf("the progress ended at %d of %d", r.done, r.total)
	}
	for c, summary := range got.Contrasts {
		var q [][]float64
		directions, allowed := f.checkDraws(t, c, r.options, summary)
		for draw, u := range directions {
			q = append(q, make([]float64, len(f.tested)))
			for i, gene := range f.tested {
				q[draw][i] = f.plain[c][i].q(u, summary.Rotated, f.priorDF, priorVariance(gene))
			}
		}
		reported, null := slices.Clone(q[0]), nullMatrix(fullMatrix(f.Model, f.Contrasts[c]))
		for i, gene := range f.tested {
			if !summary.Rotated && f.Model.Strata != nil {
				reported[i] = min(1, q[0][i]/(1-plainUntestableShare(null, allowed, f.y.RawRowView(gene))))
			}
		}
		p, lambda, trueAtLeast := plainResults(reported, q, r.options.K, r.options.Alpha)
		if !approx.Relative(summary.Bound.Lambda, lambda, 1e-8) {
			t.Errorf("contrast %d: λ is %v, want %v", c, summary.Bound.Lambda, lambda)
		}
		for i, gene := range f.tested {
			at := gene*len(f.Contrasts) + c
			sameQ := approx.Relative(got.Q[at], reported[i], 1e-8)
			if !sameQ || got.P[at] != p[i] || got.TrueAtLeast[at] != trueAtLeast[i] {
				t.Fatalf("contrast %d, gene %d: got %v, %v and %d, want %v, %v and %d",
					c, gene, got.Q[at], got.P[at], got.TrueAtLeast[at], reported[i], p[i], trueAtLeast[i])
			}
		}
	}
}

func TestRelabellingsAreCountedRight(t *testing.T) {
	t.Parallel()
	for _, d := range designs() {
		study := Study{Model: d.model, Contrasts: d.contrasts}
		got := newRun(study, Options{Draws: 1000}).newContrast(0).summary
		want := Summary{Complete: true, Draws: d.relabellings}
		if d.relabellings < 100 {
			want = Summary{Rotated: true, Draws: 1000}
		}
		if *got != want {
			t.Errorf("%s: got %+v, want %+v", d.name, *got, want)
		}
	}
}

func TestEveryDesignEqualsTheDefinition(t *testing.T) {
	t.Parallel()
	for seed, d := range designs() {
		for variant, missing := range []float64{0, 0.3} {
			t.Run(fmt.Sprint(d.name, ", missing ", missing), func(t *testing.T) {
				priorDF := []float64{3.5, math.Inf(1), 40}[(seed+variant)%3]
				f := newFixture(d, syntheticGenes(d.model, uint64(seed), 110, 0.3, missing), priorDF)
				f.check(t, newRun(f.Study, Options{Alpha: 0.05, K: 1 + seed%4, Draws: 360, Seed: 1}))

				cramped := newRun(f.Study, Options{Alpha: 0.1, K: 5, Draws: 99, Seed: 2})
				cramped.passBytes = 1
				f.passes = 0
				f.check(t, cramped)
				if f.passes != 4*len(d.contrasts) {
					t.Errorf("it took %d passes, want one for each panel", f.passes)
				}
			})
		}
	}
}

// With more genes than the bound looks at, the ceiling and the limits of the lists come into play.
func TestManyGenesEqualTheDefinition(t *testing.T) {
	t.Parallel()
	for seed, test := range []struct {
		design                int
		rho, missing, priorDF float64
	}{
		{design: 1, rho: 0, priorDF: 4},
		{design: 1, rho: 0.9, missing: 0.1, priorDF: math.Inf(1)},
		{design: 2, rho: 0.5, missing: 0.1, priorDF: 4},
	} {
		d := designs()[test.design]
		f := newFixture(d, syntheticGenes(d.model, uint64(seed), 3500, test.rho, test.missing), test.priorDF)
		for _, k := range []int{1, 10, 1000, 1200, 5000} {
			t.Run(fmt.Sprint(test, k), func(t *testing.T) {
				f.check(t, newRun(f.Study, Options{Alpha: 0.1, K: k, Draws: 40, Seed: uint64(k)}))
			})
		}
	}
}

// The first look in single precision must lose no q under the ceiling, which here lies just under a grid point.
func TestADrawKeepsEveryQUnderItsCeiling(t *testing.T) {
	t.Parallel()
	const ceiling = 0.125 * (1 - 2*slack)
	for seed, d := range designs() {
		f := newFixture(d, syntheticGenes(d.model, uint64(seed), 200, 0, 0.1*float64(seed%2)), 4)
		r := newRun(f.Study, Options{Alpha: 0.05, K: 1, Draws: 50})
		c := r.newContrast(0)
		jobs := r.jobs(c, ceiling, false)
		p := r.newPass(jobs)
		c.start()
		jobs[0].start(p.chunk)
		err := p.run(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for draw, u := range writtenOut(c.draws, d.model.samples()) {
			got := sorted.Partition(jobs[0].smallest[draw].keys, c.ranking.keyAt(ceiling))
			want := series.Where(len(f.tested), func(i int) bool {
				return f.plain[0][i].q(u, c.summary.Rotated, f.priorDF, priorVariance(f.tested[i])) < ceiling
			})
			if got != len(want) {
				t.Fatalf("%s: draw %d has %d q under the ceiling, want %d", d.name, draw, got, len(want))
			}
		}
	}
}

func TestACeilingThatIsTooLowCostsOnlyAPass(t *testing.T) {
	t.Parallel()
	d := designs()[1]
	y := syntheticGenes(d.model, 1, 3000, 0, 0)
	for gene := chunkGenes; gene < 3000; gene++ { // The first genes promise many more small q than the rest have.
		floats.Scale(0.1, y.RawRowView(gene))
	}
	for gene := range chunkGenes {
		floats.Scale(0.7, y.RawRowView(gene))
	}
	f := newFixture(d, y, math.Inf(1))
	f.check(t, newRun(f.Study, Options{Alpha: 0.1, K: 900, Draws: 40}))
	if f.passes != 2 {
		t.Errorf("it took %d passes", f.passes)
	}
}

func TestTiedValuesEqualTheDefinition(t *testing.T) {
	t.Parallel()
	for _, d := range []design{designs()[0], designs()[3], designs()[5]} {
		y := syntheticGenes(d.model, 1, 300, 0.3, 0)
		y.Apply(func(gene, _ int, value float64) float64 { return math.Round(value / float64(1+gene%3)) }, y)
		for gene := 150; gene < 300; gene++ {
			y.SetRow(gene, y.RawRowView(gene%30))
		}
		f := newFixture(d, y, 5)
		f.check(t, newRun(f.Study, Options{Alpha: 0.2, K: 3, Draws: 1000}))
	}
}

// The square of a rotation's product with any unit residual is Beta(½, (df₀ − 1)/2), whose mean is 1/df₀.
// A random relabelling has no favourite either.
func TestRandomDrawsAreUniform(t *testing.T) {
	t.Parallel()
	const count = 6000
	many := []design{
		{name: "permuted", model: modelOf("00000000000000000000", "00000000000011111111")},
		{name: "flipped", model: modelOf("", "1111111111111111111")},
	}
	for _, d := range append(many, designs()[2]) {
		r := newRun(Study{Model: d.model, Contrasts: [][]float64{{1}}}, Options{Draws: count, Seed: 1})
		directions := writtenOut(r.newContrast(0).draws, d.model.samples())
		mean := 0.0
		for _, u := range directions[1:] {
			mean += math.Pow(floats.Dot(u, directions[0]), 2) / (count - 1)
		}
		want := 1 / float64(d.model.samples()-len(r.complete.means))
		if !approx.Relative(mean, want, 3*math.Sqrt(2.0/count)) {
			t.Errorf("%s: the mean square is %v, want %v", d.name, mean, want)
		}
	}
}

func TestNearTiesEqualTheDefinition(t *testing.T) {
	t.Parallel()
	d := designs()[1]
	y := syntheticGenes(d.model, 1, 400, 1-1e-13, 0)
	y.Apply(func(gene, _ int, value float64) float64 { return value / float64(1+gene%3) }, y)
	f := newFixture(d, y, 5)
	f.check(t, newRun(f.Study, Options{Alpha: 0.05, K: 2, Draws: 64}))
}
