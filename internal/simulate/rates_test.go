package simulate

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/selection/catalog"
	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/screening"
	"github.com/gxpipe/gxpipe/stats"
)

const nominal = 0.1

// An errorOf analyses one data set at the level alpha, and returns its error.
type errorOf func(rng *rand.Rand, alpha float64) (float64, error)

// keeps reports whether the error rate is within three standard errors of the nominal one in every case.
func keeps(t *testing.T, alpha float64, cases []errorOf) (bool, float64) {
	t.Helper()
	for _, one := range cases {
		e := experiment{[]arm{{}}, func(rng *rand.Rand) ([]outcome, error) {
			rate, err := one(rng, alpha)
			return []outcome{{err: rate}}, err
		}}
		rows, err := e.repeat(t.Context(), 1500, 1, func(int) {})
		if err != nil {
			t.Fatal(err)
		}
		if rate := rows[0].Error; rate.Value() > nominal+3*rate.SE() {
			return false, rate.Value()
		}
	}
	return true, 0
}

// check also shows that it can fail: the same procedure, run at a larger α, must be caught.
func check(t *testing.T, name string, loosened float64, cases []errorOf) {
	t.Helper()
	if ok, rate := keeps(t, nominal, cases); !ok {
		t.Errorf("%s has an error rate of %.3f", name, rate)
	}
	if ok, _ := keeps(t, loosened, cases); ok {
		t.Errorf("%s passes even when loosened to %v", name, loosened)
	}
}

// leadingEffects gives the first of m hypotheses an effect.
func leadingEffects(m, n int, effect float64) []float64 {
	effects := make([]float64, m)
	floats.AddConst(effect, effects[:n])
	return effects
}

func TestEveryMethodKeepsItsErrorRate(t *testing.T) {
	const m = 30
	weights := floats.Span(make([]float64, m), 3, 1)
	for _, method := range catalog.Methods {
		dependences := []ordering.Dependence{ordering.Independent}
		for dependence := range method.Forms {
			dependences = append(dependences, dependence)
		}
		for _, dependence := range dependences {
			if method == catalog.ThreeStep {
				continue
			}
			c := contender{method, catalog.Settings{Options: ordering.Options{K: 3, Acceptances: 2, Dependence: dependence}, Eta: 1}}
			c.Somerville = screening.SomervilleOptions{Unique: 8}
			var cases []errorOf
			// No effects, sure ones, weak ones, and ones so slight that their directions are a toss-up.
			for _, effects := range [][]float64{make([]float64, m), leadingEffects(m, 10, 9), leadingEffects(m, 10, 2), leadingEffects(m, m, 0.05)} {
				cases = append(cases, func(rng *rand.Rand, alpha float64) (float64, error) {
					z, p, c := normals(rng, m), make([]float64, m), c
					if dependence != ordering.Independent {
						mix(z, normals(rng, 1), 0.6)
					}
					for i := range z {
						z[i] += effects[i]
						p[i] = dist.Normal(z[i])
					}
					c.Alpha = alpha
					selected, err := c.choose(p, weights)
					if err != nil {
						return 0, err
					}
					switch calls := count(selected, effects); method.ErrorRate {
					case "FWER":
						return calls.kFWER(1).err, nil
					case "mdFWER":
						return countDirections(directions(selected, z), effects, 0, 1).kFWER(1).err, nil
					case "k-FWER":
						return calls.kFWER(3).err, nil
					case "FDR":
						return calls.fdr().err, nil
					case "P(FDP > γ)":
						return indicator(calls.fdr().err > 0.1), nil
					default: // Somerville's keeps both.
						return map[bool]float64{true: calls.fdr().err, false: calls.kFWER(3).err}[effects[0] == 0], nil
					}
				})
			}
			check(t, method.Name+" under "+string(dependence), 0.9, cases)
		}
	}
}

func TestTheProceduresOnMatricesKeepTheirErrorRates(t *testing.T) {
	const genes = 24
	model := groupModel([]int{4, 4, 4}, false)
	design, err := stats.NewDesign(model)
	if err != nil {
		t.Fatal(err)
	}
	type analysis func(fits []stats.Fit, tests *stats.Tests, y *mat.Dense, effects []float64, rng *rand.Rand, alpha float64) (float64, error)
	cases := func(opt stats.Options, rho float64, analyse analysis) (all []errorOf) {
		mixed := slices.Concat(slices.Repeat([]float64{4, 0}, genes/3), slices.Repeat([]float64{-4, 0.02}, genes/3), make([]float64, 2*genes/3))
		for _, effects := range [][]float64{make([]float64, 2*genes), mixed} {
			all = append(all, func(rng *rand.Rand, alpha float64) (float64, error) {
				y := noise(rng, genes, model.Samples, rho, genes)
				shift(y, model.Groups.Codes, effects)
				fits, tests, err := fitAndTest(design, y, opt)
				if err != nil {
					return 0, err
				}
				return analyse(fits, tests, y, effects, rng, alpha)
			})
		}
		return all
	}
	for _, within := range []hierarchical.Within{hierarchical.Dunnett, hierarchical.Holm, hierarchical.Hochberg, hierarchical.FixedSequence} {
		check(t, "three-step with "+string(within), 2*nominal, cases(stats.Options{}, 0, func(_ []stats.Fit, tests *stats.Tests, _ *mat.Dense, effects []float64, _ *rand.Rand, alpha float64) (float64, error) {
			dunnett, err := tests.Dunnett()
			if err != nil {
				return 0, err
			}
			res, err := hierarchical.ThreeStep(hierarchical.Tests{Contrasts: 2, P: tests.P, Sign: tests.T, Dunnett: dunnett}, hierarchical.Options{Alpha: alpha, Within: within})
			if err != nil {
				return 0, err
			}
			return mdFDR(res.Screened, res.Direction, effects).err, nil
		}))
	}
	for _, test := range []stats.Test{stats.T, stats.Wilcoxon, stats.Permutation} {
		check(t, "the ordered k-FWER by "+string(test), 4*nominal, cases(stats.Options{Test: test, Permutations: 70}, 0, func(_ []stats.Fit, tests *stats.Tests, _ *mat.Dense, effects []float64, _ *rand.Rand, alpha float64) (float64, error) {
			second, o := series.Where(2*genes, func(i int) bool { return i%2 == 1 }), tests.Contrasts
			selected, err := contend("ordered-kfwer", alpha, 2).choose(series.Pick(o.P, second), series.Pick(o.Key, second))
			return countDirections(directions(selected, series.Pick(o.Statistic, second)), series.Pick(effects, second), 0, 1).kFWER(2).err, err
		}))
	}
	for _, opt := range []stats.PermuteOptions{{}, {K: 3}, {MinP: true}} {
		check(t, fmt.Sprintf("Westfall–Young %+v", opt), 4*nominal, cases(stats.Options{}, 0.5, func(fits []stats.Fit, _ *stats.Tests, y *mat.Dense, effects []float64, rng *rand.Rand, alpha float64) (float64, error) {
			opt := opt
			opt.Permutations, opt.Seed = 159, rng.Uint64()
			hits, err := design.Permute(t.Context(), y, fits, opt)
			if err != nil {
				return 0, err
			}
			_, adjusted := hits.PValues(opt)
			return indicator(len(series.Where(genes, func(g int) bool { return adjusted[g] <= alpha && effects[2*g] == 0 })) >= max(opt.K, 1)), nil
		}))
	}
}

var everyCell = flag.Bool("every-cell", false, "reproduce all of Finos and Farcomeni's Tables 2 to 7, which takes over a minute")

// The LR columns of Tables 5 to 7 were evidently run at α = 0.05, so they are left out.
func TestFinosAndFarcomeniTables(t *testing.T) {
	opt := Options{Values: map[string]string{"genes": "500", "samples": "5,10"}}
	if *everyCell {
		opt.Values = nil
	}
	rows, err := finosFarcomeni.Run(t.Context(), opt)
	printed, readErr := ingest.ReadTable("../../testdata/expected/finos-farcomeni.tsv", ingest.Options{})
	if err != nil || readErr != nil {
		t.Fatal(err, readErr)
	}
	compared, largest := 0, [2]float64{}
	for i := range printed.Rows() {
		cell := func(column int) string { return printed.Columns[column].Values[i] }
		for _, row := range rows {
			if !slices.Equal([]string{row.Values[0], row.Values[1], row.Values[2], row.Values[6], row.Method}, []string{cell(0), cell(1), cell(2), cell(3), cell(4)}) ||
				cell(0) == "0.01" && row.Method == "lehmann-romano" {
				continue
			}
			compared++
			for k, ours := range []Mean{row.Power, row.Error} {
				theirs, err := strconv.ParseFloat(cell(5+k), 64)
				if largest[k] = max(largest[k], math.Abs(ours.Value()-theirs)); err != nil || math.Abs(ours.Value()-theirs) > max(0.02, 3*ours.SE()) {
					t.Errorf("%s %v: %.3f, and the paper has %s", row.Method, row.Values, ours.Value(), cell(5+k))
				}
			}
		}
	}
	if t.Logf("%d cells; the largest differences in power and error rate are %.3f", compared, largest); compared != len(rows)*5/6 {
		t.Errorf("compared %d of %d rows", compared, len(rows))
	}
}

// Grandhi's equation (4.8) gives 0.05 + 0.002824 − 0.00018.
func TestTheCauchyCounterExample(t *testing.T) {
	rows, err := directional.Run(t.Context(), Options{Values: map[string]string{"distribution": "cauchy", "effect": "100"}, Runs: 300_000})
	if err != nil {
		t.Fatal(err)
	}
	if rate := rows[0].Error; math.Abs(rate.Value()-0.05264) > 3*rate.SE() || rate.Value() < 0.05+3*rate.SE() || rows[1].Error.Value() > 0.05 {
		t.Errorf("the mdFWER is %v at the level α, and %v at α/2^(i−1)", rate.Value(), rows[1].Error.Value())
	}
}
