package selection

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/stats"
)

// A synthetic describes studies of two groups with independent genes, of which a twentieth may change.
type synthetic struct {
	subjects   int // In two groups of equal size.
	perSubject int
	// Each gene has a correlation within subjects between these.
	leastCorrelation, mostCorrelation float64
	random                            bool // The analysis has a random effect.
}

var (
	nested       = synthetic{subjects: 12, perSubject: 4, leastCorrelation: 0.5, mostCorrelation: 0.5}
	nestedRandom = nested.with(func(s *synthetic) { s.random = true })
	unevenRandom = nestedRandom.with(func(s *synthetic) { s.leastCorrelation, s.mostCorrelation = 0.2, 0.8 })
)

func (s synthetic) with(change func(*synthetic)) synthetic {
	change(&s)
	return s
}

func (s synthetic) model() stats.Model {
	groups := &stats.Factor{Name: "group", Levels: []string{"a", "b"}}
	subjects := &stats.Factor{Name: "patient", Levels: make([]string, s.subjects)}
	for sample := range s.subjects * s.perSubject {
		subject := sample / s.perSubject
		subjects.Codes = append(subjects.Codes, subject)
		groups.Codes = append(groups.Codes, 2*subject/s.subjects)
	}
	model := stats.Model{Samples: len(groups.Codes), Groups: groups}
	if s.random {
		model.Random = subjects
	}
	return model
}

const syntheticGenes = 1000

// rises reports whether a gene is higher in the second group, in a study in which some are.
func rises(gene int, changed bool) bool { return changed && gene%20 == 0 }

func (s synthetic) draw(rng *rand.Rand, changed bool) *mat.Dense {
	groups := s.model().Groups.Codes
	y := mat.NewDense(syntheticGenes, len(groups), nil)
	for gene := range syntheticGenes {
		const priorDF = 8
		spread := math.Sqrt(priorDF / distuv.ChiSquared{K: priorDF, Src: rng}.Rand())
		correlation := s.leastCorrelation + rng.Float64()*(s.mostCorrelation-s.leastCorrelation)
		var ofSubject float64
		for sample, group := range groups {
			if sample%s.perSubject == 0 {
				ofSubject = math.Sqrt(correlation) * rng.NormFloat64()
			}
			value := ofSubject + math.Sqrt(1-correlation)*rng.NormFloat64()
			if group == 1 && rises(gene, changed) {
				value += 2.5
			}
			y.Set(gene, sample, 8+spread*value)
		}
	}
	return y
}

// errorsIn returns each list's error in one study: the share of wrong calls, or 1 if there are k of them.
// The last is 1 if the bound vouches for an unchanged gene.
func (s synthetic) errorsIn(t *testing.T, study int, changed bool) ([]float64, error) {
	y := s.draw(random.Draw(15, study), changed)
	design, err := stats.NewDesign(s.model())
	if err == nil {
		design, err = design.Whiten(t.Context(), y, stats.WhitenOptions{})
	}
	if err != nil {
		return nil, err
	}
	asked := spec.New().With("draws", 200).With("seed", study)
	gathered, err := evidence.InMemory(t.Context(), design, y, asked.Tests())
	if err != nil {
		return nil, err
	}
	results, err := Select(t.Context(), gathered, asked)
	if err != nil {
		return nil, err
	}

	var errs []float64
	for _, list := range results.Lists {
		wrong := 0
		for _, gene := range list.Calls[0] {
			if !rises(gene, changed) || list.Directions[gene] != hierarchical.Up {
				wrong++
			}
		}
		if list.Procedure.ErrorRate.AllowsFalseCalls() {
			errs = append(errs, float64(min(1, wrong/asked.K)))
		} else {
			errs = append(errs, float64(wrong)/float64(max(1, len(list.Calls[0]))))
		}
	}
	unchanged := series.Where(syntheticGenes, func(gene int) bool { return !rises(gene, changed) })
	return append(errs, float64(min(1, results.TrueAtLeast(0, unchanged)))), nil
}

// errorRates returns the mean of errorsIn for each list, and its standard error.
func (s synthetic) errorRates(t *testing.T, studies int, changed bool) (rates, standardErrors []float64) {
	t.Helper()
	errs := mat.NewDense(studies, len(Procedures)+1, nil)
	err := parallel.Each(studies, func(study int) error {
		row, err := s.errorsIn(t, study, changed)
		copy(errs.RawRowView(study), row)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	for list := range len(Procedures) + 1 {
		rate, deviation := stat.MeanStdDev(mat.Col(nil, list, errs), nil)
		rates = append(rates, rate)
		standardErrors = append(standardErrors, deviation/math.Sqrt(float64(studies)))
	}
	return rates, standardErrors
}

func TestSeveralSamplesOfAPatientNeedARandomEffect(t *testing.T) {
	t.Parallel()
	const studies, alpha = 20, 0.05
	if rates, _ := nested.errorRates(t, studies, true); !(rates[0] > 6*alpha) {
		t.Errorf("without a random effect the FDR is %.3f, want far above α", rates[0])
	}
	// The trimmed mean of the genes' correlations is a little too low, which costs up to a point of FDR.
	rates, standardErrors := nestedRandom.errorRates(t, 3*studies, true)
	if !(rates[0] <= alpha+0.01+2*standardErrors[0]) {
		t.Errorf("with a random effect the FDR is %.3f ± %.3f, want about α", rates[0], standardErrors[0])
	}
}

func TestTheShortListHoldsWhenGenesDifferInTheirCorrelation(t *testing.T) {
	t.Parallel()
	// Rotations that mixed the errors between and within patients would err in three studies of four.
	const studies, mostErrors = 30, 6 // A rate of 5% passes that once in 1,700 seeds.
	rates, _ := unevenRandom.errorRates(t, studies, false)
	short, bound := rates[slices.Index(Procedures, KFWERResampled)], rates[len(Procedures)]
	if !(max(short, bound)*studies <= mostErrors) {
		t.Errorf("the short list errs in %.2f of the studies, and the bound in %.2f", short, bound)
	}
}
