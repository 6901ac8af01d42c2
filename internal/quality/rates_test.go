package quality

import (
	"context"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/evidence"
	"github.com/gxpipe/gxpipe/internal/study"
	"github.com/gxpipe/gxpipe/stats"
)

var (
	rateStudies = flag.Int("rates", 0, "measure the checks of the samples on so many studies of each kind")
	realStudies = flag.String("real", "", "for -rates, a table of real studies: name, matrix, sheet, group, pair, scale")
)

// TestRates makes the table of docs/validation.md.
func TestRates(t *testing.T) { measureEachKind(t, measureRates) }

// TestLevelAlarms measures the warning that whole samples differ in level, for docs/validation.md.
func TestLevelAlarms(t *testing.T) { measureEachKind(t, measureLevelAlarms) }

func measureEachKind(t *testing.T, measure func(t *testing.T, size int, draw func(seed int) *bench)) {
	if *rateStudies == 0 {
		t.Skip("give -rates 100 to run it")
	}
	kinds := map[string]func(seed uint64, size int) *bench{
		"independent": twoGroups,
		"correlated":  func(seed uint64, size int) *bench { return twoGroups(seed, size).correlated() },
		"counts":      func(seed uint64, size int) *bench { return twoGroups(seed, size).correlated().sequenced() },
		"missing":     func(seed uint64, size int) *bench { return twoGroups(seed, size).correlated().blanked(0.1) },
		"pairs": func(seed uint64, size int) *bench {
			return twoGroups(seed, size).correlated().inPairs(strings.Repeat("ABCDEFGHIJKLMNOP"[:size], 2))
		},
	}
	if *realStudies != "" {
		kinds = readRealStudies(t, *realStudies)
	}
	for name, draw := range kinds {
		for _, size := range []int{3, 5, 10} {
			t.Run(fmt.Sprint(name, "/", size), func(t *testing.T) {
				measure(t, size, func(seed int) *bench { return draw(uint64(seed), size) })
			})
		}
	}
}

// twoGroups differ if the seed is even, as it is wherever a fault is planted.
func twoGroups(seed uint64, size int) *bench {
	b := newBench(seed, strings.Repeat("a", size)+strings.Repeat("b", size))
	if seed%2 == 0 {
		b.differing()
	}
	return b
}

// measureRates counts the sound studies with each kind of alarm, and the planted faults that are named exactly.
func measureRates(t *testing.T, size int, draw func(seed int) *bench) {
	tally := map[string]int{}
	count := func(name string, happened bool) {
		tally[name] += series.Count([]bool{happened}, true)
	}
	for seed := range *rateStudies {
		b := draw(seed)
		var cages strings.Builder
		for range 2 * size {
			cages.WriteByte("uv"[b.rng.IntN(2)])
		}
		found := b.withColumn("cage", cages.String()).check(t)
		for _, flag := range []Flag{Noisy, Shallow, Mislabelled, Duplicate} {
			count("false "+string(flag), len(found.flagged(flag)) > 0)
		}
		count("false column", found.warnsOfColumn())
		if seed%4 != 0 {
			continue
		}

		count("planted", true)
		count("swap", slices.Equal(draw(seed).swap(0, size).check(t).flagged(Mislabelled), []int{0, size}))
		b = draw(seed)
		repeated := b.repeat(0, 1, 0.2*residualSpread(t, b)).check(t)
		count("repeat", slices.Equal(repeated.flagged(Duplicate), []int{0, 1}))
		if b.counts {
			count("thin", slices.Equal(draw(seed).thin(0, 0.02).check(t).flagged(Shallow), []int{0}))
		}
	}
	t.Log(t.Name(), tally)
}

// measureLevelAlarms counts the sound studies with the warning. Counts are judged as the log2 CPM that
// gxpipe normalize writes.
func measureLevelAlarms(t *testing.T, _ int, draw func(seed int) *bench) {
	alarms := 0
	for seed := range *rateStudies {
		e := draw(seed).evidence(t)
		level := checkLevel(e, fairGenes(e), evidence.Processing{})
		if level != nil {
			alarms++
			t.Logf("study %d: %+v", seed, *level)
		}
	}
	t.Log(t.Name(), "false alarms:", alarms)
}

// residualSpread returns the median gene's s.
func residualSpread(t *testing.T, b *bench) float64 {
	_, variances := residualsAndVariances(b.evidence(t).Design, b.rows)
	return math.Sqrt(sorted.Median(variances))
}

// readRealStudies returns, for each study, a draw of random samples from its first two groups, on 2,000 random genes.
// One with a single group is split at random.
func readRealStudies(t *testing.T, path string) map[string]func(seed uint64, size int) *bench {
	table, err := ingest.ReadTable(path, ingest.Options{})
	if err != nil {
		t.Fatal(err)
	}
	kinds := map[string]func(seed uint64, size int) *bench{}
	for row := range table.Rows() {
		cell := func(column int) string { return table.Columns[column].Values[row] }
		files := study.Files{Matrix: []string{cell(1)}, Sheet: cell(2)}
		opened, err := study.OpenSamples(files, study.Request{Group: cell(3), Pair: cell(4)})
		if err != nil {
			t.Fatal(err)
		}
		whole, err := evidence.ReadWhole(context.Background(), opened, evidence.Processing{}, nil)
		opened.Close()
		if err != nil {
			t.Fatal(err)
		}
		counts := cell(5) == "counts"
		var rows [][]float64
		for _, gene := range rand.New(rand.NewPCG(1, 1)).Perm(len(whole.Kept.Genes)) {
			values := whole.Kept.Values.RawRowView(gene)
			if len(rows) < 2000 && (!counts || sorted.Median(values) >= 10) {
				rows = append(rows, values)
			}
		}
		kinds[cell(0)] = func(seed uint64, size int) *bench { return drawSamples(rows, opened.Model, counts, seed, size) }
	}
	return kinds
}

func drawSamples(rows [][]float64, model stats.Model, counts bool, seed uint64, size int) *bench {
	b := twoGroups(seed, size)
	b.counts = counts
	groups := membersOf(*model.Groups)
	for _, members := range groups {
		b.rng.Shuffle(len(members), func(i, j int) { members[i], members[j] = members[j], members[i] })
	}
	var samples []int
	switch {
	case len(groups) == 1:
		samples = groups[0][:2*size]
	case len(model.Blocks) == 0:
		samples = slices.Concat(groups[0][:size], groups[1][:size])
	default:
		pairs := model.Blocks[0].Codes
		samples = slices.Clone(groups[0][:size])
		for _, first := range groups[0][:size] {
			partner := slices.IndexFunc(groups[1], func(sample int) bool { return pairs[sample] == pairs[first] })
			samples = append(samples, groups[1][partner])
		}
		b.inPairs(strings.Repeat("ABCDEFGHIJKLMNOP"[:size], 2))
	}
	b.rows = nil
	for _, row := range rows {
		b.rows = append(b.rows, series.Pick(row, samples))
	}
	return b
}
