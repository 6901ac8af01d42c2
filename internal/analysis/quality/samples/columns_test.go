package samples

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/stats"
)

// withHidden gives every gene an effect of a column that the model lacks.
func (b *bench) withHidden(name, letters string) *bench {
	return b.withColumn(name, letters).addEffect(lettered(name, letters), 1, 0.5)
}

func TestOmittedColumns(t *testing.T) {
	t.Parallel()
	const twelve = "aaaaaabbbbbb"
	ages := []float64{31, 45, 52, 38, 61, 45, 33, 58, 47, 52, 40, 64}
	aged := newBench(1, twelve).withNumbers("age", ages...)
	for _, row := range aged.rows {
		floats.AddScaled(row, 0.04*aged.rng.NormFloat64(), ages)
	}
	numbered := newBench(1, twelve).addEffect(lettered("", "xyzxyzxyzxyz"), 1, 0.5)
	numbered.withNumbers("lane", slices.Repeat([]float64{1, 2, 3}, 4)...)
	twice := newBench(1, twelve).withHidden("d", "xyzxyzxyzxyz").withColumn("e", "pqrpqrpqrpqr")
	two := newBench(1, twelve).withHidden("day", "xyzxyzxyzxyz").withColumn("kit", "uuuvvvuuuvvv")
	two.addEffect(lettered("", "uuuvvvuuuvvv"), 1, 0.35)

	for name, c := range map[string]struct {
		bench *bench
		want  string
	}{
		"a block":          {newBench(1, twelve).withHidden("day", "xyzxyzxyzxyz"), "--block day"},
		"with gaps":        {newBench(1, twelve).withHidden("day", "xyzxyzxyzxyz").blanked(0.2), "--block day"},
		"in a large study": {newBench(1, strings.Repeat("ab", 30)).withHidden("d", strings.Repeat("xyz", 20)), "--block d"},
		"three pairs":      {newBench(1, "aaabbb").withHidden("donor", "ABCABC"), "--pair donor"},
		"litters":          {newBench(1, twelve).withHidden("litter", "AABBCCDDEEFF"), "--random litter"},
		"a covariate":      {aged, "--covariate age"},
		"numbered batches": {numbered, "--block lane"},
		"two":              {two, "--block day --block kit"},
		"named twice":      {twice, "--block d"},
		"without effect":   {newBench(1, twelve).correlated().withColumn("day", "xyzxyzxyzxyz"), ""},
		"within the pairs": {newBench(1, twelve).inPairs("ABCDEFABCDEF").withColumn("sex", "mmmfffmmmfff"), ""},
		"one noisy sample": {newBench(1, "aaabbb").noisier(0, 3).withColumn("cage", "uvvuuu"), ""},
		"ids":              {newBench(1, twelve).correlated().withColumn("id", "ABCDEFGHIJKL"), ""},
	} {
		var got []string
		for _, omission := range c.bench.check(t).Omitted {
			got = append(got, string(omission.Adjustment), omission.Column)
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

// An effect with the noise's variance is half of the sum, if it has enough levels to show all of itself.
func TestShareOfAnOmission(t *testing.T) {
	t.Parallel()
	subjects := strings.Repeat("ABCDEFGHIJKLMNOPQRST", 2)
	b := newBench(2, strings.Repeat("a", 20)+strings.Repeat("b", 20)).withColumn("subject", subjects)
	omitted := b.addEffect(lettered("", subjects), 1, 0.4).check(t).Omitted
	if len(omitted) != 1 || !approx.Absolute(omitted[0].Share, 0.5, 0.05) {
		t.Errorf("got %+v, want one with the share 0.5", omitted)
	}
}

// With one strong hidden factor, a test that took the genes for independent would name about a quarter of these.
func TestCorrelatedGenesAreNoEvidence(t *testing.T) {
	t.Parallel()
	named := 0
	for seed := range uint64(100) {
		b := newBench(seed, "aaaabbbb")
		b.rows = b.rows[:100]
		scores := make([]float64, 8)
		for sample := range scores {
			scores[sample] = b.rng.NormFloat64()
		}
		for _, row := range b.rows {
			floats.AddScaled(row, b.rng.NormFloat64(), scores)
		}
		named += len(b.withColumn("cage", "uvuvuvuv").check(t).Omitted)
	}
	if named > 3 {
		t.Errorf("a column without effect is named in %d of 100 studies", named)
	}
}

func TestConfounders(t *testing.T) {
	t.Parallel()
	const twelve, twenty = "aaaaaabbbbbb", "aaaaaaaaaabbbbbbbbbb"
	ages := []float64{21, 25, 28, 23, 30, 26, 55, 61, 58, 49, 66, 52}
	for name, c := range map[string]struct {
		bench *bench
		want  string
	}{
		"a batch":       {newBench(1, twelve).withColumn("PrepDay", "xxxxxxyyyyyy"), `"" doubtful=false`},
		"in a tiny one": {newBench(1, "aaabbb").withColumn("cage", "uuuvvv"), `"" doubtful=true`},
		"of one group":  {newBench(1, twelve+"cccccc").withColumn("batch", "xyxyxyxyxyxyzzzzzz"), `"" doubtful=false`},
		"nearly":        {newBench(1, twenty).withColumn("batch", "xxxxxxxxxyxyyyyyyyyy"), `"--block" doubtful=false`},
		"in a chain": {
			newBench(1, twelve+"cccccc").withColumn("batch", "wwwwwxxxxxxyyyzzzz"), `"--block" doubtful=false`,
		},
		"nested":         {newBench(1, twelve).withColumn("cage", "uuuvvvwwwxxx"), `"--random" doubtful=true`},
		"an age":         {newBench(1, twelve).withNumbers("age", ages...), `"--covariate" doubtful=false`},
		"an odd name":    {newBench(1, twelve).withColumn("q", "xxxxxxyyyyyy"), `"" doubtful=true`},
		"another name":   {newBench(1, twelve).withColumn("condition", "xxxxxxyyyyyy"), ""},
		"in capitals":    {newBench(1, twelve).withColumn("day", "AAAAAABBBBBB"), ""},
		"numbered tubes": {newBench(1, twelve).withNumbers("tube", 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12), ""},
		"balanced":       {newBench(1, twelve).withColumn("batch", "xyxyxyxyxyxy"), ""},
	} {
		got := ""
		for _, confounder := range c.bench.check(t).Confounders {
			got += fmt.Sprintf("%q doubtful=%v", confounder.Adjustment, confounder.Doubtful)
		}
		if got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestSequences(t *testing.T) {
	t.Parallel()
	for levels, want := range map[string]string{
		"Day0 Day8 Day4":         "Day0 Day4 Day8",
		"T1 T10 T2":              "T1 T2 T10",
		"control 5mg 0.5mg 50mg": "control 0.5mg 5mg 50mg",
		"0h 2h 30min 1d":         "0h 30min 2h 1d",
		"day-0 day-8 day-4":      "day-0 day-4 day-8",
		"1uM 10uM 100nM":         "100nM 1uM 10uM",
		"DMSO 1mM 5nM 2µM":       "DMSO 5nM 2µM 1mM",
		"1ug/ml 10ng/ml 1mg/ml":  "10ng/ml 1ug/ml 1mg/ml",
		"0 10uM 1uM":             "0 1uM 10uM",
		"Day0 Week1 Day3":        "Day0 Day3 Week1",
		"2wk 1yr 6months":        "2wk 6months 1yr",
		"10uM 1uM 100nM":         "",
		"0 100nM 1uM 10uM":       "",
		"Day0 Day3 Week1":        "",
		"Day0 Day4 Day8":         "",
		"Day8 Day4 Day0":         "",
		"-2 -1 0 1":              "",
		"p53 p21 H3 Sox9":        "",
	} {
		got := ""
		if disorder := disorderOf(strings.Fields(levels), false); disorder != nil {
			got = strings.Join(disorder.Ordered, " ")
		}
		if got != want {
			t.Errorf("%s: got the order %q, want %q", levels, got, want)
		}
	}
}

func TestAForgottenBatchDoesNotHideASwap(t *testing.T) {
	t.Parallel()
	const batches = "xyxyxyxyxyxy"
	study := func() *bench {
		b := newBench(1, "aaaabbbbcccc").differing().withColumn("batch", batches)
		return b.addEffect(lettered("", batches), 1, 1)
	}
	if got := allFlags(study().check(t)); got != "" {
		t.Errorf("with the right labels, got %q", got)
	}
	b := study()
	b.model.Groups.Codes[0], b.model.Groups.Codes[9] = 2, 0
	if got := allFlags(b.check(t)); got != "s0 mislabelled; s9 mislabelled" {
		t.Errorf("with a swap, got %q", got)
	}
}

func TestRepeatedSubjectsOfOneSampleAreNamed(t *testing.T) {
	t.Parallel()
	const subjects = "AABBCCDDEEFF"
	b := newBench(1, "aaaaaaaaaaaa").withColumn("subject", subjects)
	b.model = stats.Model{Samples: len(subjects)}
	if omitted := b.check(t).Omitted; omitted != nil {
		t.Errorf("subjects without an effect give %v", omitted)
	}
	omitted := b.addEffect(lettered("", subjects), 1, 0.5).check(t).Omitted
	if len(omitted) != 1 || omitted[0].Adjustment != AsRandom {
		t.Errorf("got %v, want a random effect", omitted)
	}
}

func TestFewGenesAreNotAllChecked(t *testing.T) {
	t.Parallel()
	b := newBench(1, "aaabbb")
	if !b.check(t).AllChecked {
		t.Error("1,000 genes should allow every check")
	}
	b.rows = b.rows[:fewestPanelGenes-1]
	if b.check(t).AllChecked {
		t.Error("too few genes should not")
	}
}

func TestAForgottenBatchIsNotTakenForASwap(t *testing.T) {
	t.Parallel()
	for column, want := range map[string]string{"batch": "", "diagnosis": "s1 mislabelled; s4 mislabelled"} {
		findings := newBench(1, "aaabbb").withHidden(column, "xyxyxy").check(t)
		if got := allFlags(findings); got != want || len(findings.Omitted) != 1 {
			t.Errorf("%s: got the flags %q, want %q; omitted: %v", column, got, want, findings.Omitted)
		}
	}
}
