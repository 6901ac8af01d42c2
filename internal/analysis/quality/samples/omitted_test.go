package samples

import (
	"slices"
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

func verdictOf(findings *Findings) string {
	switch {
	case findings.Omitted == nil:
		return "silence"
	case findings.Omitted[0].Doubtful:
		return "note"
	}
	return "warning"
}

// withRandomLanes deals the samples of each of two equal groups to two lanes, as evenly as can be.
func (b *bench) withRandomLanes() *bench {
	size := b.model.Samples / 2
	lanes := []byte(strings.Repeat("uv", size))
	for group := range slices.Chunk(lanes, size) {
		b.rng.Shuffle(size, func(i, j int) { group[i], group[j] = group[j], group[i] })
	}
	return b.withColumn("lane", string(lanes))
}

func TestOnlyANuisanceIsNamedOnWeakEvidence(t *testing.T) {
	t.Parallel()
	const kinds = "uuvvuvv"
	tally := map[string]int{}
	for seed := range uint64(20) {
		for _, name := range []string{"library type", "colour"} {
			b := newBench(seed, "aaaabbb").correlated().withColumn(name, kinds)
			b.rows = b.rows[:200]
			findings := b.addEffect(lettered("", kinds), 1, 0.35).check(t)
			tally[name+" "+verdictOf(findings)]++
			if verdictOf(findings) == "note" && findings.Terms() != nil {
				t.Errorf("seed %d: the proposal adopts a column on weak evidence", seed)
			}
		}
	}
	if tally["library type note"] < 3 || tally["colour note"] > 0 {
		t.Errorf("got %v", tally)
	}
}

func TestASmallStudyClearsNoColumn(t *testing.T) {
	t.Parallel()
	for size, want := range map[int][]string{5: {"lane"}, 6: nil} {
		b := newBench(1, strings.Repeat("a", size)+strings.Repeat("b", size)).withRandomLanes()
		b.withColumn("arm", strings.Repeat("x", size)+strings.Repeat("y", size))
		if got := b.check(t).Unsettled(b.evidence(t)); !slices.Equal(got, want) {
			t.Errorf("%d a group: got %q, want %q", size, got, want)
		}
	}
}

func TestOnlySubjectsAreARandomEffect(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name, levels string // Two samples have each, and the first half are one group.
		want         Adjustment
	}{
		{"mouse", "m1 m2 m3 m4 m5 m6", AsRandom},
		{"donor", "D1 D2 D3 D4 D5 D6", AsRandom},
		{"prep day", "1 2 3 4 5 6", AsRandom},
		{"q", "a b c d e f", AsRandom},
		{"litter", "a a a b c d", AsGroups},
		{"time", "a b c d e f", AsGroups},
		{"q", "0h 2h 4h 1d 2d 3d", AsGroups},
		{"q", "0 1nM 10nM 1uM 5uM 10uM", AsGroups},
		{"tissue", "a b c d e f", AsGroups},
	} {
		cells := series.Pick(strings.Fields(c.levels), []int{0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5})
		b := newBench(1, "aaaaaabbbbbb").withColumn(c.name, "").addEffect(factorOf("", cells), 1, 0.5)
		b.sheet[0].Cells = cells
		findings := b.check(t)
		if len(findings.Omitted) != 1 || findings.Omitted[0].Adjustment != c.want || findings.Terms() != nil {
			t.Errorf("%s with %s: got %+v, want %s and no term", c.name, c.levels, findings.Omitted, c.want)
		}
	}
}

func TestTheDoseOfTheTreatedIsNoCovariate(t *testing.T) {
	t.Parallel()
	doses := []float64{0, 0, 0, 0.5, 0.5, 0.5, 1, 1, 1, 1.5, 1.5, 1.5}
	b := newBench(1, "aaabbbbbbbbb").withNumbers("dose", doses...)
	for _, row := range b.rows {
		slope := b.rng.NormFloat64()
		for sample, dose := range doses {
			row[sample] += slope * dose
		}
	}
	if omitted := b.check(t).Omitted; len(omitted) != 1 || omitted[0].Adjustment != AsGroups {
		t.Errorf("got %+v, want the doses as the groups", omitted)
	}
}

func TestATimeIsNoPair(t *testing.T) {
	t.Parallel()
	omitted := newBench(1, "aaaabbbb").withHidden("time", "ABCDABCD").check(t).Omitted
	if len(omitted) != 1 || omitted[0].Adjustment != AsBlock || omitted[0].Factorial {
		t.Errorf("got %+v, want a block, without replicates for an interaction", omitted)
	}
}
