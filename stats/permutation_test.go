package stats

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// A study is a model with its data.
type study struct {
	model Model
	y     *mat.Dense
}

// everyRelabelling returns the tests of every distinct relabelling, the observed one first.
func everyRelabelling(t *testing.T, m Model, y *mat.Dense) []*Tests {
	t.Helper()
	var studies []study
	if m.Groups == nil {
		studies = everySignFlip(m, y)
	} else {
		studies = everyArrangement(m, y)
	}
	all := make([]*Tests, len(studies))
	for i, study := range studies {
		_, all[i] = mustTest(t, mustDesign(t, study.model), study.y, Options{})
	}
	return all
}

func everySignFlip(m Model, y *mat.Dense) []study {
	var studies []study
	for signs := range 1 << m.Samples {
		var flipped mat.Dense
		flipped.Apply(func(_, sample int, v float64) float64 { return v * float64(1-2*(signs>>sample&1)) }, y)
		studies = append(studies, study{m, &flipped})
	}
	return studies
}

// everyArrangement swaps labels within blocks until that gives nothing new.
func everyArrangement(m Model, y *mat.Dense) []study {
	studies := []study{{m, y}}
	seen := map[string]bool{fmt.Sprint(m.Groups.Codes): true}
	for next := 0; next < len(studies); next++ {
		for i := range m.Samples {
			for j := range i {
				codes := slices.Clone(studies[next].model.Groups.Codes)
				codes[i], codes[j] = codes[j], codes[i]
				sameBlock := m.Blocks == nil || m.Blocks[0].Codes[i] == m.Blocks[0].Codes[j]
				if !sameBlock || seen[fmt.Sprint(codes)] {
					continue
				}
				seen[fmt.Sprint(codes)] = true
				m.Groups = &Factor{"group", m.Groups.Levels, codes}
				studies = append(studies, study{m, y})
			}
		}
	}
	return studies
}

func reaches(a, b float64) bool { return a >= b-1e-9 }

// shareOf returns the share of the table's rows that are hits.
func shareOf(table [][]float64, hit func(row []float64) bool) float64 {
	hits := series.Where(len(table), func(i int) bool { return hit(table[i]) })
	return float64(len(hits)) / float64(len(table))
}

// negatedPValues replaces each statistic by minus its p-value, so that larger is still more extreme.
func negatedPValues(table [][]float64) [][]float64 {
	negated := make([][]float64, len(table))
	for i, row := range table {
		for gene, statistic := range row {
			p := shareOf(table, func(other []float64) bool { return reaches(other[gene], statistic) })
			negated[i] = append(negated[i], -p)
		}
	}
	return negated
}

// adjustByDefinition takes a table of every relabelling's statistics, in which larger is more extreme.
func adjustByDefinition(table [][]float64, opt PermuteOptions) []float64 {
	observed := table[0]
	stepDown := !opt.SingleStep && opt.K <= 1
	shares := make([]float64, len(observed))
	for gene, own := range observed {
		shares[gene] = shareOf(table, func(row []float64) bool {
			reaching := 0
			for rival, statistic := range row {
				competes := !stepDown || reaches(own, observed[rival])
				if competes && reaches(statistic, own) {
					reaching++
				}
			}
			return reaching >= max(opt.K, 1)
		})
	}
	adjusted := slices.Clone(shares)
	for gene := range adjusted {
		for earlier := range adjusted {
			if stepDown && reaches(observed[earlier], observed[gene]) {
				adjusted[gene] = max(adjusted[gene], shares[earlier])
			}
		}
	}
	return adjusted
}

// awkwardGenes returns 30 genes with shifts, gaps and ties.
func awkwardGenes(samples int) *mat.Dense {
	y := noise(7, 30, samples)
	for gene := range 30 {
		row := y.RawRowView(gene)
		row[samples-1] += float64(gene % 4)
		switch {
		case gene%3 == 0:
			row[gene%samples] = nan
		case gene%5 == 0:
			row[0] = row[samples-1]
		}
	}
	return y
}

func TestPermuteEqualsRefittingEveryRelabelling(t *testing.T) {
	t.Parallel()
	for name, m := range map[string]Model{
		"one sample":    {Samples: 6},
		"two groups":    groupsOf(4, 5),
		"three groups":  groupsOf(2, 2, 3),
		"pairs":         withBlocks(groupsOf(5, 5), blockOf("pair", 0, 1, 2, 3, 4, 0, 1, 2, 3, 4)),
		"uneven blocks": withBlocks(groupsOf(3, 3, 3), Factor{"block", batch.Levels, []int{0, 0, 1, 0, 1, 1, 0, 1, 1}}),
	} {
		y := awkwardGenes(m.Samples)
		var statistics [][]float64
		for _, tests := range everyRelabelling(t, m, y) {
			statistics = append(statistics, tests.F)
		}
		pValues := negatedPValues(statistics)
		d := mustDesign(t, m)
		fits, _ := mustTest(t, d, y, Options{})
		for _, opt := range []PermuteOptions{
			{}, {SingleStep: true}, {K: 3},
			{MinP: true}, {MinP: true, SingleStep: true}, {MinP: true, K: 3},
		} {
			hits, err := d.Permute(t.Context(), y, fits, opt)
			mustSucceed(t, err)
			if !hits.Complete || hits.Relabellings != len(statistics) {
				t.Fatalf("%s: %+v, want all %d relabellings", name, hits, len(statistics))
			}
			table := statistics
			if opt.MinP {
				table = pValues
			}
			raw, adjusted := hits.PValues(opt)
			what := fmt.Sprintf("%s, %+v", name, opt)
			wantWithin(t, what+", raw", 0, raw, negated(pValues[0])...)
			wantWithin(t, what+", adjusted", 0, adjusted, adjustByDefinition(table, opt)...)
		}
	}
}

func TestWithinMaxEqualsRefittingEveryRelabelling(t *testing.T) {
	t.Parallel()
	y := noise(8, 12, 7)
	y.Set(2, 6, nan)
	ranks := mat.DenseCopyOf(y)
	for gene := range 12 {
		ranks.SetRow(gene, sorted.Ranks(y.RawRowView(gene)))
	}
	m := withFamily(groupsOf(2, 2, 3), Successive)
	for test, values := range map[Test]*mat.Dense{Permutation: y, RankT: ranks} {
		var table [][]float64
		for _, tests := range everyRelabelling(t, m, values) {
			table = append(table, tests.T)
		}
		_, tests := mustTest(t, mustDesign(t, m), y, Options{Test: test, WithinMax: true})
		want := make([]float64, len(tests.P))
		for i, observed := range table[0] {
			first := i / 2 * 2 // The gene's first contrast.
			share := shareOf(table, func(row []float64) bool {
				return reaches(max(math.Abs(row[first]), math.Abs(row[first+1])), math.Abs(observed))
			})
			want[i] = max(share, tests.P[i])
		}
		got, err := tests.Dunnett()
		mustSucceed(t, err)
		wantWithin(t, string(test), 0, got, want...)
	}
}

func TestRandomPermutationsCountTheObservedLabels(t *testing.T) {
	t.Parallel()
	d := mustDesign(t, groupsOf(20, 20))
	y := noise(9, 3, 40)
	floats.AddConst(100, y.RawRowView(0)[:20])
	fits, _ := mustTest(t, d, y, Options{})
	opt := PermuteOptions{Permutations: 99}
	hits, err := d.Permute(t.Context(), y, fits, opt)
	mustSucceed(t, err)
	raw, adjusted := hits.PValues(opt)
	if hits.Complete || raw[0] != 0.01 || adjusted[0] != 0.01 {
		t.Errorf("p = %v and %v, want (1 + 0)/(1 + 99)", raw[0], adjusted[0])
	}
}

func TestShardsAddUpToTheWhole(t *testing.T) {
	t.Parallel()
	d := mustDesign(t, groupsOf(6, 6))
	y := noise(13, 5, 12)
	clear(y.RawRowView(1)) // It cannot be tested.
	fits, _ := mustTest(t, d, y, Options{})
	whole, err := d.Permute(t.Context(), y, fits, PermuteOptions{Permutations: 100})
	mustSucceed(t, err)
	raw, adjusted := make([]int, 5), make([]int, 5)
	for shard := 1; shard <= 3; shard++ {
		part, err := d.Permute(t.Context(), y, fits, PermuteOptions{Permutations: 100, Shard: shard, Shards: 3})
		mustSucceed(t, err)
		for gene := range raw {
			raw[gene] += part.Raw[gene]
			adjusted[gene] += part.Adjusted[gene]
		}
	}
	if !slices.Equal(raw, whole.Raw) || !slices.Equal(adjusted, whole.Adjusted) {
		t.Errorf("the shards give %v and %v, and the whole %+v", raw, adjusted, whole)
	}
	rawP, adjustedP := whole.PValues(PermuteOptions{})
	wantMissing(t, "the untested gene", rawP[1], adjustedP[1])
	wantValues(t, "the gene after it", rawP[2:3], float64(raw[2])/101)

	_, err = d.Permute(t.Context(), y, fits, PermuteOptions{Shard: 4, Shards: 3})
	wantRefusal(t, err, "one of the shards")
	_, err = d.Permute(t.Context(), y, fits, PermuteOptions{K: 5})
	wantRefusal(t, err, "number of tested genes, 4")
}

func TestSmallestPCountsTheRelabellingsThatTie(t *testing.T) {
	t.Parallel()
	crossed := withBlocks(groupsOf(4, 4), blockOf("u", 0, 0, 1, 1, 0, 0, 1, 1), blockOf("v", 0, 1, 0, 1, 0, 1, 0, 1))
	for name, c := range map[string]struct {
		model Model
		want  float64
	}{
		"3 against 3":       {groupsOf(3, 3), 2.0 / 20},
		"3 against 4":       {groupsOf(3, 4), 1.0 / 35},
		"three groups of 2": {groupsOf(2, 2, 2), 6.0 / 90},
		"one sample":        {Model{Samples: 5}, 2.0 / 32},
		"pairs":             {sixPairs(), 2.0 / 64},
		"crossed blocks":    {crossed, 2.0 / 16},
		"a slope with ties": {Model{Samples: 4, Slope: &Covariate{"dose", []float64{5, 1, 1, 2}}}, 1.0 / 12},
		"too many to list":  {groupsOf(20, 20), 1.0 / 10_001},
		"a covariate":       {withCovariates(groupsOf(6, 6), age), 1},
	} {
		wantValues(t, name, []float64{mustDesign(t, c.model).SmallestP(0)}, c.want)
	}
}
