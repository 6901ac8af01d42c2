package samples

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/stats"
)

// noisier adds noise to a sample, so that its variance is so many times the others'.
func (b *bench) noisier(sample int, times float64) *bench {
	for _, row := range b.rows {
		row[sample] += 0.4 * math.Sqrt(times-1) * b.rng.NormFloat64()
	}
	return b
}

func (b *bench) withModel(change func(model *stats.Model)) *bench {
	change(&b.model)
	return b
}

// allFlags spells the flags as "s0 noisy; s1 duplicate".
func allFlags(findings *Findings) string {
	var all []string
	for _, sample := range findings.Samples {
		for _, flag := range sample.Flags {
			all = append(all, sample.Name+" "+string(flag))
		}
	}
	return strings.Join(all, "; ")
}

func TestFlags(t *testing.T) {
	t.Parallel()
	const four, five = "aaaabbbb", "ababababab"
	slope := func(model *stats.Model) {
		*model = stats.Model{Samples: 8, Slope: &stats.Covariate{Name: "x", Values: []float64{1, 2, 3, 4, 5, 6, 7, 8}}}
	}
	oneSample := func(model *stats.Model) { *model = stats.Model{Samples: 8} }
	nonResponder := newBench(1, five).addEffect(lettered("", "aaabababab"), 0.2, 1.2).inPairs("AABBCCDDEE")
	interaction := newBench(1, "aaaaaabbbbbb").differing().inBlocks("xxyyzzxxyyzz")
	interaction.addEffect(lettered("", "uuuuuuuuuuvv"), 1, 1.5)
	tightGroup := newBench(1, "aaabbbbb").repeat(0, 1, 0.05).repeat(0, 2, 0.05)

	for name, c := range map[string]struct {
		bench *bench
		want  string
	}{
		"four samples":       {newBench(1, "aabb").differing(), ""},
		"two pairs":          {newBench(1, "abab").inPairs("AABB"), ""},
		"a group of one":     {newBench(1, "aaabbbc").differing(), ""},
		"a non-responder":    {nonResponder, ""},
		"an interaction":     {interaction, ""},
		"twins":              {newBench(1, four).addEffect(lettered("", "AABBCCDD"), 1, 2), ""},
		"noisy":              {newBench(1, four).noisier(2, 9), "s2 noisy"},
		"two noisy":          {newBench(1, "aaabbbbbb").noisier(0, 9).noisier(1, 9), "s0 noisy; s1 noisy"},
		"noisy in a block":   {newBench(1, "aaaaaabbbbbb").inBlocks("xxyyzzxxyyzz").noisier(2, 9), "s2 noisy"},
		"noisy with a slope": {newBench(1, four).withModel(slope).noisier(2, 9), "s2 noisy"},
		"noisy, one sample":  {newBench(1, four).withModel(oneSample).noisier(2, 9), "s2 noisy"},
		"noisy with gaps":    {newBench(1, four).noisier(2, 9).blanked(0.3), "s2 noisy"},
		"shallow":            {newBench(1, four).sequenced().thin(5, 0.05), "s5 shallow"},
		"a copy":             {newBench(1, "aabb").repeat(0, 1, 0), "s0 duplicate; s1 duplicate"},
		"a copy with gaps":   {newBench(1, four).repeat(0, 5, 0).blanked(0.2), "s0 duplicate; s5 duplicate"},
		"a near copy":        {newBench(1, four).repeat(0, 1, 0.1), "s0 duplicate; s1 duplicate"},
		"sequenced twice":    {newBench(1, four).sequenced().repeat(6, 7, 0), "s6 duplicate; s7 duplicate"},
		"a tight group":      {tightGroup, ""},
	} {
		if got := allFlags(c.bench.check(t)); got != c.want {
			t.Errorf("%s: got the flags %q, want %q", name, got, c.want)
		}
	}
}

// A variance of 6.5 stands out among samples that are alike, but not among a few that differ themselves.
func TestNoisyAllowsForAnUncertainMedian(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		variances []float64
		want      []int
	}{
		"alike":             {[]float64{6.5, 1, 1, 1, 1, 1, 1, 1}, []int{0}},
		"uneven":            {[]float64{6.5, 1, 3, 1, 1, 1, 4, 1}, nil},
		"uneven, and worse": {[]float64{20, 1, 3, 1, 1, 1, 4, 1}, []int{0}},
		"uneven, but many":  {append([]float64{7.5}, slices.Repeat([]float64{1, 3, 1, 1, 1, 4, 1}, 9)...), []int{0}},
	} {
		b := newBench(1, strings.Repeat("ab", len(c.variances)/2))
		for sample, variance := range c.variances {
			b.noisier(sample, variance)
		}
		findings := b.check(t)
		variance := findings.Samples[0].RelativeVariance
		if got := findings.flagged(Noisy); variance < noisyVariance || !slices.Equal(got, c.want) {
			t.Errorf("%s: got the noisy samples %v at the variance %.1f, want %v", name, got, variance, c.want)
		}
	}
}

func TestRelativeVarianceIsThePlantedOne(t *testing.T) {
	t.Parallel()
	samples := newBench(2, "aaaaabbbbb").noisier(3, 8).check(t).Samples
	if !approx.Relative(samples[3].RelativeVariance, 8, 0.2) || !approx.Relative(samples[0].RelativeVariance, 1, 0.2) {
		t.Errorf("got %v and %v, want 8 and 1", samples[3].RelativeVariance, samples[0].RelativeVariance)
	}
}

func TestMislabels(t *testing.T) {
	t.Parallel()
	const blocked, five = "aaaaaabbbbbb", "ababababab"
	asMatrix := func(model *stats.Model) {
		inB := []float64{0, 0, 0, 0, 1, 1, 1, 1}
		model.Contrasts = ""
		model.Matrix = &stats.Matrix{
			Columns: []stats.Covariate{
				{Name: "one", Values: slices.Repeat([]float64{1}, 8)},
				{Name: "b", Values: inB},
				{Name: "age", Values: []float64{3, 1, 4, 1, 5, 9, 2, 6}},
			},
			Contrasts: []stats.LinearContrast{{Name: "b", Weights: []float64{0, 1, 0}}},
		}
	}
	asRandom := func(model *stats.Model) { model.Random, model.Correlation, model.Blocks = &model.Blocks[0], 0.7, nil }
	inTwos := newBench(3, "aabbccddee").addEffect(lettered("", "aabbccddee"), 1, 0.7)
	slip := func(model *stats.Model) { model.Groups.Codes[1] = 2 }

	for name, c := range map[string]struct {
		bench *bench
		want  string
	}{
		"three and three": {newBench(3, "aaabbb").differing().swap(2, 3), "s2 b; s3 a"},
		"one slip":        {newBench(3, "aaaabbbccc").differing().withModel(slip), "s1 a"},
		"with gaps":       {newBench(3, "aaaabbbb").differing().swap(0, 7).blanked(0.2), "s0 b; s7 a"},
		"of counts":       {newBench(3, "aaaabbbb").differing().sequenced().swap(0, 7), "s0 b; s7 a"},
		"a model matrix":  {newBench(3, "aaaabbbb").differing().withModel(asMatrix).swap(0, 7), "s0 b; s7 a"},
		"within a pair":   {newBench(3, five).differing().inPairs("AABBCCDDEE").swap(2, 3), "s2 b; s3 a"},
		"between pairs":   {newBench(3, five).differing().inPairs("AABBCCDDEE").swap(0, 2), "s0 B; s1 B; s2 A; s3 A"},
		"between blocks":  {newBench(3, blocked).differing().inBlocks("xxxyyyxxxyyy").swap(0, 3), "s0 y; s3 x"},
		"across both": {
			newBench(3, blocked).differing().inBlocks("xxxyyyxxxyyy").swap(0, 11), "s0 y; s11 x; s0 b; s11 a",
		},
		"between random subjects": {
			newBench(3, blocked).inBlocks("AAABBBCCCDDD").withModel(asRandom).swap(0, 3), "s0 B; s3 A",
		},
		"groups of two": {inTwos.swap(0, 2), "s0 b; s1 b; s2 a; s3 a"},
	} {
		findings := c.bench.check(t)
		var got []string
		for _, m := range findings.Mislabels {
			got = append(got, findings.Samples[m.Sample].Name+" "+m.To)
		}
		if strings.Join(got, "; ") != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestShiftOfAMixture(t *testing.T) {
	t.Parallel()
	b := newBench(4, "aaaaaaaabbbbbbbb").differing()
	for _, row := range b.rows {
		row[0] += 0.3 * (floats.Sum(row[8:])/8 - floats.Sum(row[1:8])/7)
	}
	findings := b.check(t)
	if !approx.Absolute(findings.Samples[0].Shift, 0.3, 0.1) || findings.Mislabels != nil {
		t.Errorf("got the shift %v and %v, want 0.3 and no mislabel", findings.Samples[0].Shift, findings.Mislabels)
	}
}

// Tumours differ in purity, so the least pure of a sound study lies near the normal tissue.
func TestAGroupThatScattersIsJudgedByItsOwnScatter(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		purities []float64
		want     []int
	}{
		"scattered": {[]float64{0.1, 0.6, 0.7, 1, 1, 1.3, 1.4, 1}, nil},
		"alike":     {[]float64{0.1, 1, 1, 1, 1, 1, 1, 1}, []int{0}},
	} {
		b := newBench(4, strings.Repeat("t", 8)+strings.Repeat("n", 16))
		for _, row := range b.rows[:200] {
			floats.AddScaled(row[:8], 2*b.rng.NormFloat64(), c.purities)
		}
		if got := b.check(t).flagged(Mislabelled); !slices.Equal(got, c.want) {
			t.Errorf("%s: got the mislabelled samples %v, want %v", name, got, c.want)
		}
	}
}

func TestFaultsAmongManySamples(t *testing.T) {
	t.Parallel()
	b := newBench(5, strings.Repeat("ab", 400))
	b.rows = b.rows[:300]
	findings := b.differing().repeat(10, 700, 0.05).swap(20, 21).check(t)
	copies, mislabelled := findings.flagged(Duplicate), findings.flagged(Mislabelled)
	if !slices.Equal(copies, []int{10, 700}) || !slices.Equal(mislabelled, []int{20, 21}) {
		t.Errorf("got the duplicates %v and the mislabelled %v", copies, mislabelled)
	}
}

func BenchmarkCheck(b *testing.B) {
	for name, groups := range map[string]string{"60": strings.Repeat("abc", 20), "10000": strings.Repeat("ab", 5000)} {
		b.Run(name, func(b *testing.B) {
			study := newBench(6, groups).differing().correlated()
			if len(groups) < 1000 {
				study.rows = append(study.rows, newBench(7, groups).rows...)
			}
			e := study.withColumn("day", strings.Repeat("xxyyz", len(groups)/5)).evidence(b)
			asked := spec.New()
			for b.Loop() {
				Check(b.Context(), e, asked, true)
			}
		})
	}
}
