package stats

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// relabelAll returns every distinct model and matrix that relabelling gives, the observed one first.
func relabelAll(m Model, y *mat.Dense) (models []Model, matrices []*mat.Dense) {
	if m.Groups == nil {
		for signs := range 1 << m.Samples {
			flipped := mat.DenseCopyOf(y)
			flipped.Apply(func(_, i int, v float64) float64 { return v * float64(1-2*(signs>>i&1)) }, y)
			models, matrices = append(models, m), append(matrices, flipped)
		}
		return models, matrices
	}
	all := [][]int{m.Groups.Codes}
	for next := 0; next < len(all); next++ { // Close the set under swaps within blocks.
		for i := range m.Samples {
			for j := range i {
				codes := slices.Clone(all[next])
				codes[i], codes[j] = codes[j], codes[i]
				if (m.Blocks == nil || m.Blocks[0].Codes[i] == m.Blocks[0].Codes[j]) && !slices.ContainsFunc(all, func(c []int) bool { return slices.Equal(c, codes) }) {
					all = append(all, codes)
				}
			}
		}
	}
	for _, codes := range all {
		m.Groups = &Factor{"group", m.Groups.Levels, codes}
		models, matrices = append(models, m), append(matrices, y)
	}
	return models, matrices
}

// byDefinition computes the p-values from a table of every relabelling's statistics, in which larger is more extreme.
func byDefinition(table [][]float64, opt PermuteOptions) (raw, adjusted []float64) {
	share := func(hit func(row []float64) bool) float64 {
		return float64(len(series.Where(len(table), func(b int) bool { return hit(table[b]) }))) / float64(len(table))
	}
	reaches := func(a, b float64) bool { return a >= b-1e-9 }
	observed, ranks := table[0], make([][]float64, len(table))
	for b, row := range table {
		for g, v := range row {
			ranks[b] = append(ranks[b], -share(func(other []float64) bool { return reaches(other[g], v) }))
		}
	}
	for _, p := range ranks[0] {
		raw = append(raw, -p)
	}
	if opt.MinP {
		table, observed = ranks, ranks[0]
	}
	stepDown, single := !opt.SingleStep && opt.K <= 1, make([]float64, len(observed))
	for g, own := range observed {
		rivals := series.Where(len(observed), func(h int) bool { return !stepDown || reaches(own, observed[h]) })
		single[g] = share(func(row []float64) bool {
			return len(series.Where(len(rivals), func(k int) bool { return reaches(row[rivals[k]], own) })) >= max(opt.K, 1)
		})
	}
	adjusted = slices.Clone(single)
	for g := range adjusted {
		for h := range adjusted {
			if stepDown && reaches(observed[h], observed[g]) {
				adjusted[g] = max(adjusted[g], single[h])
			}
		}
	}
	return raw, adjusted
}

func TestPermuteEqualsRefittingEveryRelabelling(t *testing.T) {
	blocked := func(m Model, codes ...int) Model {
		m.Blocks = []Factor{{"block", []string{"a", "b", "c", "d", "e"}, codes}}
		return m
	}
	for name, m := range map[string]Model{
		"one sample": {Samples: 6}, "two groups": groupsOf(4, 5), "three groups": groupsOf(2, 2, 3),
		"pairs": blocked(groupsOf(5, 5), 0, 1, 2, 3, 4, 0, 1, 2, 3, 4), "uneven blocks": blocked(groupsOf(3, 3, 3), 0, 0, 1, 0, 1, 1, 0, 1, 1),
	} {
		y := noise(7, 30, m.Samples)
		for g := range 30 {
			if y.Set(g, m.Samples-1, y.At(g, m.Samples-1)+float64(g%4)); g%3 == 0 {
				y.Set(g, g%m.Samples, nan)
			} else if g%5 == 0 { // Ties.
				y.Set(g, 0, y.At(g, m.Samples-1))
			}
		}
		var table [][]float64
		models, matrices := relabelAll(m, y)
		for b := range models {
			_, tests := mustTest(t, mustDesign(t, models[b]), matrices[b], Options{})
			table = append(table, tests.F)
		}
		d := mustDesign(t, m)
		fits, _ := mustTest(t, d, y, Options{})
		for _, opt := range []PermuteOptions{{}, {SingleStep: true}, {K: 3}, {MinP: true}, {MinP: true, SingleStep: true}, {MinP: true, K: 3}} {
			hits, err := d.Permute(t.Context(), y, fits, opt)
			if err != nil || !hits.Complete || hits.Relabellings != len(table) {
				t.Fatalf("%s: %+v (%v), want all %d relabellings", name, hits, err, len(table))
			}
			raw, adjusted := hits.PValues(opt)
			if wantRaw, want := byDefinition(table, opt); !slices.Equal(raw, wantRaw) || !slices.Equal(adjusted, want) {
				t.Errorf("%s, %+v:\n got %.3f %.3f\nwant %.3f %.3f", name, opt, raw, adjusted, wantRaw, want)
			}
		}
	}
}

func TestWithinMaxEqualsRefittingEveryRelabelling(t *testing.T) {
	m, y := groupsOf(2, 2, 3), noise(8, 12, 7)
	y.Set(2, 6, nan)
	var table [][]float64
	models, _ := relabelAll(m, y)
	for _, model := range models {
		_, tests := mustTest(t, mustDesign(t, model), y, Options{})
		table = append(table, tests.T)
	}
	_, tests := mustTest(t, mustDesign(t, m), y, Options{Test: Permutation, WithinMax: true})
	got, err := tests.Dunnett()
	if err != nil {
		t.Fatal(err)
	}
	for i, observed := range table[0] {
		hits := series.Where(len(table), func(b int) bool {
			return max(math.Abs(table[b][i&^1]), math.Abs(table[b][i|1])) >= math.Abs(observed)-1e-9
		})
		if want := max(float64(len(hits))/float64(len(table)), tests.P[i]); got[i] != want {
			t.Errorf("test %d: %v, want %v", i, got[i], want)
		}
	}
}

func TestRandomPermutationsCountTheObservedLabels(t *testing.T) {
	d, y := mustDesign(t, groupsOf(20, 20)), noise(9, 3, 40)
	for i := range 20 {
		y.Set(0, i, y.At(0, i)+100)
	}
	fits, _ := mustTest(t, d, y, Options{})
	opt := PermuteOptions{Permutations: 99}
	hits, err := d.Permute(t.Context(), y, fits, opt)
	if err != nil {
		t.Fatal(err)
	}
	if raw, adjusted := hits.PValues(opt); hits.Complete || raw[0] != 0.01 || adjusted[0] != 0.01 {
		t.Errorf("p = %v and %v, want (1 + 0)/(1 + 99)", raw[0], adjusted[0])
	}
	if got := mustDesign(t, groupsOf(3, 3)).SmallestP(0); got != 0.1 {
		t.Errorf("three against three allow p = %v, want 0.1", got)
	}
}
