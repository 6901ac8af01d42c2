package assumptions

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

var (
	asTheyAre = spec.New()
	byMaxT    = spec.New().ForPermute()
)

func groupsOf(sizes ...int) stats.Model {
	groups := &stats.Factor{Name: "group"}
	for group, size := range sizes {
		groups.Levels = append(groups.Levels, string(rune('a'+group)))
		groups.Codes = append(groups.Codes, slices.Repeat([]int{group}, size)...)
	}
	return stats.Model{Samples: len(groups.Codes), Groups: groups}
}

// synthetic returns the evidence of 2,000 genes with the given values.
func synthetic(t testing.TB, model stats.Model, value func(gene, sample int) float64) *evidence.Evidence {
	return evidenceOf(t, model, 2000, value)
}

func evidenceOf(t testing.TB, model stats.Model, genes int, value func(gene, sample int) float64) *evidence.Evidence {
	design, err := stats.NewDesign(model)
	if err != nil {
		t.Fatal(err)
	}
	y := mat.NewDense(genes, model.Samples, nil)
	y.Apply(func(gene, sample int, _ float64) float64 { return value(gene, sample) }, y)
	e, err := evidence.InMemory(t.Context(), design, y, stats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	e.Samples = make([]string, model.Samples)
	return e
}

func resultsOf(t testing.TB, e *evidence.Evidence) *selection.Results {
	asked := spec.New().With("screen", choices.Bonferroni).With("within", choices.Holm).With("draws", 0)
	results, err := selection.Select(t.Context(), e, asked)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func TestRatioWithEqualVariancesIsStudent(t *testing.T) {
	t.Parallel()
	law := ratio{1, []chiSquare{{1, 19}, {1, 5}}}
	for _, critical := range []float64{2, 6, 20} {
		if got, want := law.tail(critical), dist.Student(critical, 24); !approx.Relative(got, want, 1e-6) {
			t.Errorf("at %v: got %v, want %v", critical, got, want)
		}
	}
	if got, want := law.tilted(3).tail(2), dist.Student(2, 24); !approx.Relative(got, want, 1e-6) {
		t.Errorf("the order by M2 changes the tail to %v, from %v", got, want)
	}
}

// In 3 against 3 each group's sum of squares is exponential, and the tail has a closed form.
func TestRatioWithUnequalVariances(t *testing.T) {
	t.Parallel()
	const narrow, wide, critical = 1.0, 4.0, 15.0
	law := ratio{(narrow + wide) / 2, []chiSquare{{narrow, 2}, {wide, 2}}}
	alone := func(scale float64) float64 { return dist.Student(critical*math.Sqrt(scale/2/law.numerator), 2) }
	want := (wide*alone(wide) - narrow*alone(narrow)) / (wide - narrow)
	if got := law.tail(critical); !approx.Relative(got, want, 1e-6) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSpreadIsMeasured(t *testing.T) {
	t.Parallel()
	blocked := groupsOf(6, 6, 6)
	batch := stats.Factor{Name: "batch", Levels: []string{"1", "2", "3", "4", "5", "6"}}
	batch.Codes = slices.Repeat([]int{0, 1, 2, 3, 4, 5}, 3)
	blocked.Blocks = []stats.Factor{batch}

	for name, test := range map[string]struct {
		model   stats.Model
		missing float64
		remedy  stats.Variance
	}{
		"unbalanced": {groupsOf(20, 6), 0, stats.Welch},
		"missing":    {groupsOf(20, 6), 0.1, stats.Welch},
		"blocked":    {blocked, 0, stats.Pairwise},
	} {
		rng, groups := random.Draw(1, 0), test.model.Groups
		last := len(groups.Levels) - 1
		e := synthetic(t, test.model, func(gene, sample int) float64 {
			deviation := math.Exp(float64(gene%5) / 4)
			if groups.Codes[sample] == last {
				deviation *= 2
			}
			if rng.Float64() < test.missing {
				return math.NaN()
			}
			return deviation * rng.NormFloat64()
		})
		found := CheckErrors(resultsOf(t, e))
		spread := found.Spread
		if spread == nil || found.Tails != nil {
			t.Fatalf("%s: found %+v, want only unequal variances", name, found)
		}
		measured := approx.Relative(spread.Ratio, 4, 0.15) && spread.Wide.Name == groups.Levels[last]
		if !measured || spread.Remedy != test.remedy || !spread.Risks.Has(selection.KFWER) {
			t.Errorf("%s: found %+v", name, spread)
		}
		if CheckPermutation(e, byMaxT).Spread == nil && name != "blocked" {
			t.Errorf("%s: no warning for maxT", name)
		}
	}
}

// heavy draws from Student's t on 3 degrees of freedom.
func heavy(rng *rand.Rand) float64 {
	x, y, z := rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()
	return rng.NormFloat64() / math.Sqrt((x*x+y*y+z*z)/3)
}

func TestHeavyTailsInAnUnbalancedDesign(t *testing.T) {
	t.Parallel()
	rng := random.Draw(2, 0)
	e := synthetic(t, groupsOf(30, 3), func(int, int) float64 { return heavy(rng) })
	tails := CheckErrors(resultsOf(t, e)).Tails
	if tails == nil || !tails.Risks.Has(selection.MDFDR) || !tails.Risks.Has(selection.KFWER) || tails.Outlying < 0.005 {
		t.Errorf("found %+v", tails)
	}
	if found := CheckPermutation(e, byMaxT); found.Tails != nil {
		t.Errorf("permutations need no normal errors, but it found %+v", found.Tails)
	}
}

func TestHarmlessStudiesGetNoWarning(t *testing.T) {
	t.Parallel()
	for seed := range 5 {
		rng := random.Draw(3, seed)
		factor := make([]float64, 26)
		for sample := range factor {
			factor[sample] = rng.NormFloat64()
		}
		for _, test := range []struct {
			name  string
			model stats.Model
			value func(gene, sample int) float64
		}{
			{"changed genes", groupsOf(20, 3), func(gene, sample int) float64 {
				return rng.NormFloat64() + float64(gene%2*(sample/20)*5)
			}},
			{"correlated genes", groupsOf(20, 3), func(gene, sample int) float64 {
				return rng.NormFloat64() + float64(gene%3-1)*factor[sample]
			}},
			{"heavy tails, balanced", groupsOf(10, 10), func(int, int) float64 { return heavy(rng) }},
			{"the larger group is wider", groupsOf(6, 20), func(_, sample int) float64 {
				return rng.NormFloat64() * float64(1+min(1, sample/6))
			}},
		} {
			found := CheckErrors(resultsOf(t, synthetic(t, test.model, test.value)))
			if found != (Errors{}) {
				t.Errorf("%s, seed %d: found %+v and %+v", test.name, seed, found.Spread, found.Tails)
			}
		}
	}
}

func BenchmarkAssumptions(b *testing.B) {
	rng := random.Draw(4, 0)
	for name, value := range map[string]func(int, int) float64{
		"sound":  func(int, int) float64 { return rng.NormFloat64() },
		"broken": func(_, sample int) float64 { return heavy(rng) * float64(1+sample/55) },
	} {
		results := resultsOf(b, synthetic(b, groupsOf(55, 5), value))
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				CheckErrors(results)
			}
		})
	}
}
