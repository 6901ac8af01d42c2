package resample

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/dist"
)

// sixGroups has groups of 11 and a covariate, which makes its five contrasts share their rotations.
func sixGroups() design {
	const groups, size = 6, 11
	columns := []string{strings.Repeat("31415926535", groups)}
	var contrasts [][]float64
	for group := 1; group < groups; group++ {
		before, after := strings.Repeat("0", group*size), strings.Repeat("0", (groups-1-group)*size)
		columns = append(columns, before+strings.Repeat("1", size)+after)
		contrasts = append(contrasts, make([]float64, groups))
		contrasts[group-1][group] = 1
	}
	model := modelOf(strings.Repeat("0", groups*size), columns...)
	model.Rotate = true
	return design{model: model, contrasts: contrasts}
}

// With a tenth missing, some genes absorb their missing values, and others have a basis of their own.
func TestSharedRotationsEqualTheDefinition(t *testing.T) {
	t.Parallel()
	d := sixGroups()
	for _, missing := range []float64{0, 0.1} {
		f := newFixture(d, syntheticGenes(d.model, 1, 14, 0.3, missing), 4)
		options := Options{Alpha: 0.1, K: 2, Draws: 40, Seed: 1}
		r := newRun(f.Study, options)
		if !r.newContrast(0).decomposed {
			t.Fatal("the rotations are not shared")
		}
		for c, q := range everyQ(t, r) {
			for draw, u := range writtenOut(r.newContrast(c).draws, d.model.samples()) {
				checkDraw(t, q[draw], f.plain[c], f.tested, u)
			}
		}
	}
}

// everyQ returns the ascending q of each contrast and draw, from one pass that keeps them all.
func everyQ(t *testing.T, r *run) (all [][][]float64) {
	t.Helper()
	var jobs []*job
	for c := range r.study.Contrasts {
		jobs = append(jobs, r.jobs(r.newContrast(c), 1, false)...)
	}
	p := r.newPass(jobs)
	for _, j := range jobs {
		j.contrast.start()
		j.start(p.chunk)
	}
	err := p.run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for _, j := range jobs {
		byDraw := make([][]float64, j.count)
		for draw, list := range j.smallest {
			for _, key := range list.keys {
				byDraw[draw] = append(byDraw[draw], j.contrast.ranking.q(key))
			}
			slices.Sort(byDraw[draw])
		}
		all = append(all, byDraw)
	}
	return all
}

// checkDraw compares a rotation's ascending q with the definition, for a prior on 4 degrees of freedom.
func checkDraw(t *testing.T, got []float64, plain []plainGene, genes []int, u []float64) {
	t.Helper()
	var want []float64
	for i, gene := range genes {
		want = append(want, plain[i].q(u, true, 4, priorVariance(gene)))
	}
	slices.Sort(want)
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return approx.Relative(a, b, 1e-8) }) {
		t.Fatalf("got %v, want %v", got, want)
	}
}

// whitenPairs weighs the samples, and then mixes each two neighbours.
func whitenPairs(values []float64) {
	for i := 0; i < len(values); i += 2 {
		first, second := values[i]*float64(1+i%3), values[i+1]
		values[i], values[i+1] = 1.2*first-0.3*second, 1.2*second-0.3*first
	}
}

// absorbing returns a whitened matrix with a further column for each of a gene's missing values.
func absorbing(x *mat.Dense, values []float64) *mat.Dense {
	for sample, value := range values {
		if math.IsNaN(value) {
			column := make([]float64, len(values))
			column[sample] = 1
			whitenPairs(column)
			var wider mat.Dense
			wider.Augment(x, mat.NewVecDense(len(column), column))
			x = &wider
		}
	}
	return x
}

func TestWhitenedRotationsWithMissingValuesEqualTheDefinition(t *testing.T) {
	t.Parallel()
	const genes = 25
	for _, randomEffect := range []bool{false, true} {
		model := modelOf("", "11111111111111", "00001111000000", "00000001011111")
		y := syntheticGenes(model, 1, genes, 0.3, 0.15)
		model.Rotate, model.Whiten = true, whitenPairs
		for _, column := range model.Columns {
			whitenPairs(column)
		}
		if randomEffect {
			model.Levels = &Levels{Codes: digits("00112233445566"), Ones: model.Columns[0]}
		}
		f := newFixture(design{model: model, contrasts: [][]float64{{0, 1, 0}, {0, -1, 1}}}, y, 4)
		for i, gene := range f.tested {
			values := y.RawRowView(gene)
			whitened := slices.Clone(values)
			for sample, value := range values {
				if math.IsNaN(value) {
					whitened[sample] = 0
				}
			}
			whitenPairs(whitened)
			full, _ := fullMatrix(model, nil)
			maker, df := residualMaker(absorbing(full, values), whitened)
			residuals := times(maker, whitened)
			f.Genes[gene] = Gene{DF: df, RSS: floats.Dot(residuals, residuals)}
			for c, weights := range f.Contrasts {
				nullMaker, _ := residualMaker(absorbing(nullMatrix(full, weights), values), whitened)
				f.plain[c][i] = plainGene{maker: nullMaker, z: times(nullMaker, whitened), df: df}
			}
		}
		r := newRun(f.Study, Options{Alpha: 0.1, K: 2, Draws: 40, Seed: 1})
		for c, q := range everyQ(t, r) {
			for draw, u := range writtenOut(r.newContrast(c).draws, model.samples()) {
				checkDraw(t, q[draw], f.plain[c], f.tested, u)
			}
		}
	}
}

func TestTheCentralPolynomialsMatchTheTail(t *testing.T) {
	t.Parallel()
	for _, nu := range []float64{1, 2.5, 8, 23.4, 60, 1e3, 1e6, math.Inf(1)} {
		m, least := newCentralTail(nu), 1.0
		for statistic := 1e-4; statistic < 6; statistic += 0.0037 {
			x := statistic * statistic
			if !math.IsInf(nu, 1) {
				x /= x + nu
			}
			got, known := m.q(x)
			if !known {
				continue
			}
			least = got
			if want := dist.Student(statistic, nu); !approx.Relative(got, want, 3e-11) {
				t.Fatalf("ν = %v, t = %v: got %v, want %v", nu, statistic, got, want)
			}
		}
		if nu >= 8 && nu <= 1e3 && least > 0.01 {
			t.Errorf("ν = %v: the polynomials end at q = %v", nu, least)
		}
	}
}
