package simulate

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/adjust/catalog"
	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/screening"
	"github.com/gxpipe/gxpipe/stats"
)

func TestMain(m *testing.M) {
	debug.SetGCPercent(800) // Little stays alive, and each run makes much garbage.
	m.Run()
}

// nominal is the error rate that every procedure here is asked to keep.
const nominal = 0.1

// A trial is one kind of synthetic data, with the procedure that analyses it.
type trial struct {
	name string
	runs int
	// errorOf analyses a run's data set at the level alpha, and returns its error, whose mean is the error rate.
	errorOf func(run int, alpha float64) (float64, error)
}

// rate measures the error rate at the level alpha.
func (tr trial) rate(t *testing.T, alpha float64) Mean {
	t.Helper()
	var rate Mean
	for run := range tr.runs {
		value, err := tr.errorOf(run, alpha)
		if err != nil {
			t.Fatal(err)
		}
		rate.add(value)
	}
	if rate.n != float64(tr.runs) { // A Mean skips NaN.
		t.Fatalf("%s: only %v of %d runs have an error that is a number", tr.name, rate.n, tr.runs)
	}
	t.Logf("%s, at α = %v: %.3f ± %.3f", tr.name, alpha, rate.Value(), rate.SE())
	return rate
}

// keepsNominal reports whether a rate is at most three standard errors above the nominal one.
func keepsNominal(rate Mean) bool { return rate.Value() <= nominal+3*rate.SE() }

// checkRate checks that a procedure keeps the nominal rate in every trial. It also shows that
// the check can fail: the same procedure, run at twice that α, must be caught in one of them.
func checkRate(t *testing.T, name string, trials []trial) {
	t.Run(name, func(t *testing.T) {
		t.Parallel()
		for _, tr := range trials {
			if rate := tr.rate(t, nominal); !keepsNominal(rate) {
				t.Errorf("%s: the error rate is %.3f ± %.3f, above %v", tr.name, rate.Value(), rate.SE(), nominal)
			}
		}
		caught := slices.ContainsFunc(trials, func(tr trial) bool { return !keepsNominal(tr.rate(t, 2*nominal)) })
		if !caught {
			t.Error("it passes every trial even at twice its α")
		}
	})
}

// A family is a kind of synthetic z statistics.
type family struct {
	name    string
	effects []float64
	rho     float64 // The correlation of any two.
	copies  int     // If set, runs of so many statistics are one and the same.
	runs    int
}

func (f family) draw(rng *rand.Rand) (z, p []float64) {
	z = normals(rng, len(f.effects))
	mix(z, normals(rng, 1), f.rho)
	p = make([]float64, len(z))
	for i := range z {
		z[i] += f.effects[i]
		if f.copies > 0 {
			z[i] = z[i-i%f.copies]
		}
		p[i] = dist.Normal(z[i])
	}
	return z, p
}

// families returns the statistics on which a method must keep its rate, given what it assumes.
//
// A method that holds under any dependence spends a small part of its α on most data, so that
// even twice that α would pass. The last two families come close to the worst cases of such methods.
func families(assumes string, k int) []family {
	const m, runs = 30, 1500
	anyDependence := strings.HasPrefix(assumes, "nothing")
	all := []family{
		{name: "no effects", effects: make([]float64, m), runs: runs},
		{name: "sure effects", effects: leadingEffects(m, 10, 9), runs: runs},
		{name: "weak effects", effects: leadingEffects(m, 10, 2), runs: runs},
		{name: "directions that are a toss-up", effects: leadingEffects(m, m, 0.05), runs: runs},
	}
	if anyDependence || strings.Contains(assumes, "positively dependent") {
		for _, f := range slices.Clone(all) {
			f.name += ", correlated"
			f.rho = 0.6
			all = append(all, f)
		}
	}
	if anyDependence {
		all = append(all,
			family{name: "only two tests", effects: make([]float64, 2), runs: 4 * runs},
			family{name: "errors that come k at a time", effects: make([]float64, m), copies: k, runs: 2 * runs},
		)
	}
	return all
}

// A scoring returns the error of one selection.
type scoring func(selected []bool, z, effects []float64) float64

// scorings returns what a method bounds, by the name of its error rate.
func scorings(k int) map[string][]scoring {
	atLeast := func(k int) scoring {
		return func(selected []bool, _, effects []float64) float64 { return count(selected, effects).kFWER(k).err }
	}
	share := func(selected []bool, _, effects []float64) float64 { return count(selected, effects).fdr().err }
	largeShare := func(selected []bool, z, effects []float64) float64 {
		return indicator(share(selected, z, effects) > 0.1)
	}
	wrongDirection := func(selected []bool, z, effects []float64) float64 {
		return countDirections(directions(selected, z), effects, 0, 1).kFWER(1).err
	}
	return map[string][]scoring{
		"FWER":                  {atLeast(1)},
		"k-FWER":                {atLeast(k)},
		"mdFWER":                {wrongDirection},
		"FDR":                   {share},
		"P(FDP > γ)":            {largeShare},
		"FDR; with --k, k-FWER": {share, atLeast(k)},
	}
}

// onFamily returns the trial of a method on a family. Its order is that of the statistics, and its weights fall.
func onFamily(method arm, f family, score scoring) trial {
	weights := floats.Span(make([]float64, len(f.effects)), 3, 1)
	return trial{f.name, f.runs, func(run int, alpha float64) (float64, error) {
		method := method
		method.settings.Alpha = alpha
		z, p := f.draw(random.Draw(1, run))
		selected, err := method.choose(p, weights)
		if err != nil {
			return 0, err
		}
		return score(selected, z, f.effects), nil
	}}
}

func TestEveryMethodKeepsItsErrorRate(t *testing.T) {
	t.Parallel()
	const k = 3
	for _, method := range catalog.Methods {
		if method == catalog.ThreeStep {
			continue
		}
		forms := map[ordering.Dependence]string{ordering.Independent: method.Assumes}
		maps.Copy(forms, method.Forms)
		for _, dependence := range slices.Sorted(maps.Keys(forms)) {
			settings := catalog.Settings{
				Options:    ordering.Options{K: k, Acceptances: 2, Dependence: dependence},
				Eta:        1,
				Somerville: screening.SomervilleOptions{Unique: 8},
			}
			var trials []trial
			for _, score := range scorings(k)[method.ErrorRate] {
				for _, f := range families(forms[dependence], k) {
					trials = append(trials, onFamily(arm{procedure: method, settings: settings}, f, score))
				}
			}
			checkRate(t, method.Name+" under "+string(dependence), trials)
		}
	}
}

// A smallStudy is a synthetic study of three groups of four samples, fitted and tested.
type smallStudy struct {
	design  *stats.Design
	y       *mat.Dense
	fits    []stats.Fit
	tests   *stats.Tests
	effects []float64 // Two for each gene.
	seed    uint64    // For permutations.
}

// drawStudies returns studies with no effects, and studies with effects in two thirds of the genes.
// A gene's fit depends on its row alone, so all of a kind are fitted at once, and share the rank tests' tables.
func drawStudies(t *testing.T, genes int, rho float64, opt stats.Options) (null, changed []smallStudy) {
	t.Helper()
	const runs = 1500
	model := groupModel([]int{4, 4, 4}, false)
	design, err := stats.NewDesign(model)
	if err != nil {
		t.Fatal(err)
	}
	with := func(effects []float64) []smallStudy {
		studies := make([]smallStudy, runs)
		var stacked []float64
		for run := range studies {
			rng := random.Draw(1, run)
			y := noise(rng, genes, model.Samples, rho, genes)
			shift(y, model.Groups.Codes, effects)
			studies[run] = smallStudy{design: design, y: y, effects: effects, seed: rng.Uint64()}
			stacked = append(stacked, y.RawMatrix().Data...)
		}
		fits, err := design.Fit(mat.NewDense(runs*genes, model.Samples, stacked), opt)
		if err != nil {
			t.Fatal(err)
		}
		for run := range studies {
			s := &studies[run]
			s.fits = fits[run*genes:][:genes]
			s.tests, err = design.Test(s.fits, opt)
			if err != nil {
				t.Fatal(err)
			}
		}
		return studies
	}
	mixed := slices.Concat(
		slices.Repeat([]float64{4, 0}, genes/3),
		slices.Repeat([]float64{-4, 0.02}, genes/3),
		slices.Repeat([]float64{0, 0}, genes/3),
	)
	return with(make([]float64, 2*genes)), with(mixed)
}

// onStudies returns the trials of an analysis on both kinds of study.
func onStudies(null, changed []smallStudy, analyse func(s smallStudy, alpha float64) (float64, error)) []trial {
	on := func(name string, studies []smallStudy) trial {
		return trial{name, len(studies), func(run int, alpha float64) (float64, error) { return analyse(studies[run], alpha) }}
	}
	return []trial{on("no effects", null), on("mixed effects", changed)}
}

func TestThreeStepKeepsTheMixedDirectionalFDR(t *testing.T) {
	t.Parallel()
	null, changed := drawStudies(t, 24, 0, stats.Options{})
	for _, within := range []hierarchical.Within{
		hierarchical.Dunnett, hierarchical.Holm, hierarchical.Hochberg, hierarchical.FixedSequence,
	} {
		analyse := func(s smallStudy, alpha float64) (float64, error) {
			dunnett, err := s.tests.Dunnett()
			if err != nil {
				return 0, err
			}
			tests := hierarchical.Tests{Contrasts: 2, P: s.tests.P, Sign: s.tests.T, Dunnett: dunnett}
			result, err := hierarchical.ThreeStep(tests, hierarchical.Options{Alpha: alpha, Within: within})
			if err != nil {
				return 0, err
			}
			return mdFDR(result.Screened, result.Direction, s.effects).err, nil
		}
		checkRate(t, string(within), onStudies(null, changed, analyse))
	}
}

func TestEveryTestKeepsTheOrderedKFWER(t *testing.T) {
	t.Parallel()
	const genes, k = 24, 2
	second := series.Where(2*genes, func(i int) bool { return i%2 == 1 }) // Each gene's second contrast.
	analyse := func(s smallStudy, alpha float64) (float64, error) {
		walk, err := ordering.KFWER(ordering.Options{Alpha: alpha, K: k})
		if err != nil {
			return 0, err
		}
		contrasts := s.tests.Contrasts
		order := ordering.Descending(series.Pick(contrasts.Key, second))
		selected := walk.Select(series.Pick(contrasts.P, second), order)
		calls := directions(selected, series.Pick(contrasts.Statistic, second))
		return countDirections(calls, series.Pick(s.effects, second), 0, 1).kFWER(k).err, nil
	}
	for _, test := range []stats.Test{stats.T, stats.Wilcoxon, stats.Permutation} {
		null, changed := drawStudies(t, genes, 0, stats.Options{Test: test, Permutations: 70})
		checkRate(t, string(test), onStudies(null, changed, analyse))
	}
}

func TestWestfallYoungKeepsItsErrorRate(t *testing.T) {
	t.Parallel()
	const genes = 12
	null, changed := drawStudies(t, genes, 0.5, stats.Options{})
	for _, procedure := range []stats.PermuteOptions{{K: 1}, {K: 3}, {K: 1, MinP: true}} {
		adjustedOf := map[*mat.Dense][]float64{} // They serve both levels.
		analyse := func(s smallStudy, alpha float64) (float64, error) {
			opt := procedure
			opt.Permutations, opt.Seed = 159, s.seed
			if adjustedOf[s.y] == nil {
				hits, err := s.design.Permute(t.Context(), s.y, s.fits, opt)
				if err != nil {
					return 0, err
				}
				_, adjustedOf[s.y] = hits.PValues(opt)
			}
			adjusted := adjustedOf[s.y]
			falseCalls := series.Where(genes, func(g int) bool { return adjusted[g] <= alpha && s.effects[2*g] == 0 })
			return indicator(len(falseCalls) >= opt.K), nil
		}
		name := fmt.Sprintf("k = %d, minP is %v", procedure.K, procedure.MinP)
		checkRate(t, name, onStudies(null, changed, analyse))
	}
}
