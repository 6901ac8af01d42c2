package permute

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/random"
)

// A fixture is a study with synthetic genes, and a plan of its relabellings.
type fixture struct {
	name  string
	study study
	limit int
	gaps  map[int][]int // By gene, the samples that are missing. No labelling leaves a group empty.
}

var (
	unequalGroups = fixture{"unequal groups", oneWay(0, 1, 1, 0, 1, 0, 1, 0, 1), 1000, map[int][]int{3: {0}, 4: {2, 8}}}
	threeGroups   = fixture{"three groups", oneWay(0, 1, 2, 0, 1, 2, 1, 2), 1000, map[int][]int{3: {7}, 25: {0}}}
	signFlips     = fixture{"sign flips", oneSample(7), 1000, map[int][]int{3: {0}, 4: {2, 6}}}
	pairs         = fixture{
		"pairs", study{[]int{0, 1, 1, 0, 0, 1, 0, 1, 1, 0}, []int{0, 0, 1, 1, 2, 2, 3, 3, 4, 4}},
		1000, map[int][]int{3: {1}, 4: {4, 5}},
	}
	unequalBlocks = fixture{
		"unequal blocks", study{[]int{0, 0, 1, 1, 2, 2, 0, 1, 2}, []int{0, 1, 0, 1, 0, 1, 0, 0, 1}},
		1000, map[int][]int{3: {2}, 4: {0, 5}},
	}
	// From 16 samples on, genes without gaps are first counted in single precision.
	manySamples = fixture{"random labels", oneWay(slices.Repeat([]int{0, 1, 2}, 6)...), 700, map[int][]int{4: {1, 9}}}
	manyBlocks  = fixture{
		"random labels in blocks", study{slices.Repeat([]int{0, 1}, 9), slices.Repeat([]int{0, 1, 2}, 6)}, 300, nil,
	}
	manySigns  = fixture{"random signs", oneSample(17), 300, nil}
	fourGroups = fixture{
		"four groups", oneWay(slices.Repeat([]int{0, 1, 2, 3}, 3)...), 200, map[int][]int{0: {3}, 3: {1, 6}, 4: {0, 2}},
	}

	fixtures = []fixture{
		unequalGroups, threeGroups, signFlips, pairs, unequalBlocks, manySamples, manyBlocks, manySigns, fourGroups,
	}
	jobs = []Job{{}, {SingleStep: true}, {K: 3}, {MinP: true}, {MinP: true, SingleStep: true}, {MinP: true, K: 3}}
)

func (f fixture) plan() *Plan { return NewPlan(f.study.layout(), f.limit, 1) }

// genes fill two chunks and part of a tile.
func (f fixture) genes() [][]float64 {
	genes := f.study.syntheticGenes(2*chunk + 5)
	for g, samples := range f.gaps {
		for _, j := range samples {
			genes[g][j] = math.NaN()
		}
	}
	return genes
}

// labellings are enumerated without the plan's help, unless it draws them at random.
func (f fixture) labellings() [][]int {
	if plan := f.plan(); !plan.Complete {
		return f.study.labellingsOf(plan)
	}
	return f.study.everyLabelling()
}

func mustCount(t *testing.T, plan *Plan, genes [][]float64, job Job, from, to int) *Counts {
	t.Helper()
	job.From, job.To = from, to
	counts, err := plan.Count(t.Context(), genes, job)
	if err != nil {
		t.Fatal(err)
	}
	return counts
}

func TestPValuesMatchBruteForce(t *testing.T) {
	t.Parallel()
	for _, f := range fixtures {
		t.Run(f.name, func(t *testing.T) {
			plan, genes := f.plan(), f.genes()
			var nullF, nullP nullTable
			for _, labels := range f.labellings() {
				nullF = append(nullF, f.study.statistics(genes, labels))
			}
			for _, statistics := range nullF {
				nullP = append(nullP, nullF.negatedP(statistics))
			}
			observedF := f.study.statistics(genes, f.study.labels)
			for _, job := range jobs {
				null, observed := nullF, observedF
				if job.MinP {
					null, observed = nullP, nullF.negatedP(observedF)
				}
				want := null.singleStep(observed, max(job.K, 1))
				if !job.SingleStep && job.K <= 1 {
					want = null.stepDown(observed)
				}
				raw, adjusted := mustCount(t, plan, genes, job, 0, plan.Total).PValues(job, plan.Total)
				if wantRaw := nullF.rawP(observedF); !slices.Equal(raw, wantRaw) {
					t.Errorf("%+v: the raw p-values are\n%.4f, want\n%.4f", job, raw, wantRaw)
				}
				if !slices.Equal(adjusted, want) {
					t.Errorf("%+v: the adjusted p-values are\n%.4f, want\n%.4f", job, adjusted, want)
				}
			}
		})
	}
}

// Among many genes, most cannot raise any relabelling's maximum, and are counted by a short cut.
// It needs a full panel without the observed labels.
func TestMaxTMatchesBruteForceOnManyGenes(t *testing.T) {
	t.Parallel()
	s := manySamples.study
	plan, genes := NewPlan(s.layout(), 2*lanes, 1), s.syntheticGenes(600)
	var null nullTable
	for _, labels := range s.labellingsOf(plan) {
		null = append(null, s.statistics(genes, labels))
	}
	// The counts are compared, since making the p-values monotone would hide a wrong one.
	counts := mustCount(t, plan, genes, Job{}, 0, plan.Total)
	observed := null[0]
	wantRaw := null.rawP(observed)
	for g, statistic := range observed {
		raw := float64(counts.Raw[g]) / float64(plan.Total)
		step := float64(counts.Adjusted[g]) / float64(plan.Total)
		wantStep, _ := null.step(observed, statistic)
		if raw != wantRaw[g] || step != wantStep {
			t.Fatalf("gene %d: the shares of hits are %v and %v, want %v and %v", g, raw, step, wantRaw[g], wantStep)
		}
	}
}

// A complete gene with q effects has R² = qF/(qF + df).
func TestAScoreIsTheRSquaredOfACompleteGeneWithTheSameF(t *testing.T) {
	t.Parallel()
	for _, f := range fixtures {
		nuisance, effects := f.study.columns(f.study.labels)
		q, df := float64(len(effects)), float64(len(f.study.labels)-len(nuisance)-len(effects))
		genes := f.genes()
		scores := f.plan().Scores(genes)
		for g, statistic := range f.study.statistics(genes, f.study.labels) {
			if want := q * statistic / (q*statistic + df); !approx.Absolute(scores[g], want, 1e-11) {
				t.Errorf("%s, gene %d: the score is %v, want %v", f.name, g, scores[g], want)
			}
		}
	}
}

func TestWithinMaxMatchesBruteForce(t *testing.T) {
	t.Parallel()
	for _, f := range []fixture{threeGroups, unequalBlocks, manySamples, signFlips, fourGroups} {
		plan, genes := f.plan(), f.genes()[:chunk+2]
		squaredT := func(gene []float64, labels []int) (squares []float64) {
			nuisance, effects := f.study.columns(labels)
			for e := range effects {
				squares = append(squares, fStatistic(gene, others(nuisance, effects, e), effects[e:e+1]))
			}
			return squares
		}
		var want []float64
		labellings := f.labellings()
		for _, gene := range genes {
			var null nullTable
			for _, labels := range labellings {
				null = append(null, squaredT(gene, labels))
			}
			want = append(want, null.singleStep(squaredT(gene, f.study.labels), 1)...)
		}

		// An effect is estimated along the part of its column that the other columns leave.
		nuisance, effects := f.study.columns(f.study.labels)
		contrasts := make([][]float64, len(effects))
		for e := range effects {
			estimator := residual(effects[e], orthonormal(others(nuisance, effects, e)))
			for _, form := range plan.Forms {
				contrasts[e] = append(contrasts[e], floats.Dot(form, estimator))
			}
		}
		got, err := plan.WithinMax(t.Context(), genes, contrasts)
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got\n%.4f (%v), want\n%.4f", f.name, got, err, want)
		}
	}
}

func TestShardsAddUpToTheWhole(t *testing.T) {
	t.Parallel()
	for _, f := range []fixture{threeGroups, manySamples} {
		plan, genes := f.plan(), f.genes()
		cuts := []int{0, 1, 45, 45, 64, plan.Total - 1, plan.Total} // One shard is empty.
		for _, job := range jobs {
			raw, adjusted := make([]int, len(genes)), make([]int, len(genes))
			for shard := range len(cuts) - 1 {
				part := mustCount(t, plan, genes, job, cuts[shard], cuts[shard+1])
				for g := range genes {
					raw[g] += part.Raw[g]
					adjusted[g] += part.Adjusted[g]
				}
			}
			whole := mustCount(t, plan, genes, job, 0, plan.Total)
			if !slices.Equal(raw, whole.Raw) || !slices.Equal(adjusted, whole.Adjusted) {
				t.Errorf("%s, %+v: the shards sum to\n%v\n%v, want\n%v\n%v",
					f.name, job, raw, adjusted, whole.Raw, whole.Adjusted)
			}
		}
	}
}

func TestCountingStopsWhenCancelled(t *testing.T) {
	t.Parallel()
	plan := NewPlan(manySamples.study.layout(), 20_000, 1)
	for _, minP := range []bool{false, true} {
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		job := Job{MinP: minP, To: plan.Total, Progress: func(int, int) { t.Error("it counts on, though cancelled") }}
		if _, err := plan.Count(ctx, manySamples.genes(), job); !errors.Is(err, context.Canceled) {
			t.Errorf("minP is %v, cancelled beforehand: the error is %v", minP, err)
		}

		ctx, cancel = context.WithCancel(t.Context())
		job.Progress = func(int, int) { cancel() }
		if _, err := plan.Count(ctx, manySamples.genes(), job); !errors.Is(err, context.Canceled) {
			t.Errorf("minP is %v, cancelled on the way: the error is %v", minP, err)
		}
		cancel()
	}
}

func TestWithinMaxStopsWhenCancelled(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := threeGroups.plan().WithinMax(ctx, threeGroups.genes(), [][]float64{{1, 0}})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}

func TestProgressReachesItsTotal(t *testing.T) {
	t.Parallel()
	plan := manySamples.plan()
	for _, minP := range []bool{false, true} {
		left := -1
		job := Job{MinP: minP, Progress: func(done, total int) { left = total - done }}
		mustCount(t, plan, manySamples.genes(), job, 10, plan.Total)
		if left != 0 {
			t.Errorf("minP is %v: the last report leaves %d to do", minP, left)
		}
	}
}

func TestMinPRefusesWhatWouldNotFitInMemory(t *testing.T) {
	t.Parallel()
	plan := NewPlan(oneSample(40).layout(), 50_000_000, 1)
	if _, err := plan.Count(t.Context(), oneSample(40).syntheticGenes(3), Job{MinP: true, To: 1}); err == nil {
		t.Error("50 million relabellings were accepted")
	}
}

func TestACompletePlanHasEachRelabellingOnce(t *testing.T) {
	t.Parallel()
	for _, f := range []fixture{unequalGroups, threeGroups, signFlips, pairs, unequalBlocks} {
		want := f.study.everyLabelling()
		plan := NewPlan(f.study.layout(), len(want), 1)
		got := f.study.labellingsOf(plan)
		if !plan.Complete || !slices.Equal(got[0], f.study.labels) {
			t.Errorf("%s: complete is %v, and the first labelling %v", f.name, plan.Complete, got[0])
		}
		slices.SortFunc(got, slices.Compare)
		slices.SortFunc(want, slices.Compare)
		if !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("%s: its %d labellings are not the %d that exist", f.name, len(got), len(want))
		}
		if short := NewPlan(f.study.layout(), len(want)-1, 1); short.Complete || short.Total != len(want) {
			t.Errorf("%s: one below the limit, complete is %v and the total %d", f.name, short.Complete, short.Total)
		}
	}
}

// A plan draws fewer relabellings than exist, so the draws of many seeds are pooled.
func TestRandomRelabellingsAreUniform(t *testing.T) {
	t.Parallel()
	const seeds, draws = 800, 10
	for _, s := range []study{oneSample(4), oneWay(0, 1, 2, 2), {[]int{0, 1, 0, 0, 1, 1}, []int{0, 0, 1, 1, 1, 1}}} {
		seen := map[string]float64{}
		for seed := range uint64(seeds) {
			labellings := s.labellingsOf(NewPlan(s.layout(), draws, seed))
			if !slices.Equal(labellings[0], s.labels) {
				t.Fatalf("%v: the first labelling is %v", s, labellings[0])
			}
			for _, labels := range labellings[1:] {
				seen[fmt.Sprint(labels)]++
			}
		}
		all := s.everyLabelling()
		expected := seeds * draws / float64(len(all))
		for _, labels := range all {
			if got := seen[fmt.Sprint(labels)]; !approx.Absolute(got, expected, 4*math.Sqrt(expected)) {
				t.Errorf("%v: %v is drawn %v times, want about %.0f", s, labels, got, expected)
			}
		}
		if len(seen) != len(all) {
			t.Errorf("%v: %d different labellings are drawn, but %d exist", s, len(seen), len(all))
		}
	}
}

func TestLargestKeepsTheKth(t *testing.T) {
	t.Parallel()
	for _, k := range []int{1, 2, 3, 8} {
		rng, largest := random.Draw(1, k), NewLargest(k)
		shown := slices.Repeat([]float64{math.Inf(-1)}, k)
		for i := range 60 {
			value := float64(rng.IntN(10 + i))
			largest.Add(value)
			shown = append(shown, value)
			slices.Sort(shown)
			if want := shown[len(shown)-k]; largest.Kth() != want {
				t.Fatalf("k = %d, after %d values: %v, want %v", k, i+1, largest.Kth(), want)
			}
		}
	}
}
