package adjust_test

import (
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/screening"
	"github.com/gxpipe/gxpipe/workflows"
)

type (
	Options = workflows.AdjustOptions
	Tuning  = workflows.Tuning
)

const genes = 1000

// columns are a synthetic table.
type columns map[string][]float64

// rows returns the table with only these rows, in this order.
func (c columns) rows(rows []int) columns {
	picked := columns{}
	for name, values := range c {
		picked[name] = series.Pick(values, rows)
	}
	return picked
}

func (c columns) write(t *testing.T) string {
	t.Helper()
	header := slices.Sorted(maps.Keys(c))
	var text strings.Builder
	text.WriteString("gene\t" + strings.Join(header, "\t") + "\n")
	for row := range c[header[0]] {
		fmt.Fprintf(&text, "g%d", row)
		for _, name := range header {
			fmt.Fprintf(&text, "\t%v", c[name][row])
		}
		text.WriteString("\n")
	}
	path := filepath.Join(t.TempDir(), "table.tsv")
	if err := os.WriteFile(path, []byte(text.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func each(values []float64, f func(float64) float64) []float64 {
	return byGene(func(gene int) float64 { return f(values[gene]) })
}

func byGene(f func(gene int) float64) []float64 {
	values := make([]float64, genes)
	for gene := range values {
		values[gene] = f(gene)
	}
	return values
}

func rounded(values []float64, format byte, digits int) []float64 {
	return each(values, func(value float64) float64 {
		value, _ = strconv.ParseFloat(strconv.FormatFloat(value, format, digits, 64), 64)
		return value
	})
}

// A study is synthetic. Its first 300 genes change, the first the most, so its rows are in an excellent honest order.
type study struct{ z, p, se, change, noise []float64 }

func newStudy() study {
	rng := random.Draw(1, 0)
	var s study
	s.z = byGene(func(gene int) float64 { return rng.NormFloat64() + float64(max(0, 300-gene)*(1-gene%2*2))/40 })
	s.p = each(s.z, dist.Normal)
	s.se = byGene(func(int) float64 { return math.Exp(rng.NormFloat64() / 2) })
	s.change = byGene(func(gene int) float64 { return s.z[gene] * s.se[gene] })
	s.noise = byGene(func(int) float64 { return rng.NormFloat64() })
	return s
}

// A trial is a table, and what must be said of it. With neither a refusal nor a warning, it must pass in silence.
type trial struct {
	table            columns
	opt              Options
	refusal, warning string
}

func (c trial) run(t *testing.T) {
	t.Parallel()
	c.opt.Table = c.table.write(t)
	c.opt.Out = c.opt.Table + ".adjusted"
	result, err := workflows.Adjust(t.Context(), c.opt)
	if c.refusal != "" {
		if !refusal.Is(err) || !strings.Contains(err.Error(), c.refusal) {
			t.Fatalf("got the error %v, want a refusal with %q", err, c.refusal)
		}
		c.opt.TrustTable, c.warning = true, c.refusal
		result, err = workflows.Adjust(t.Context(), c.opt)
	}
	if err != nil {
		t.Fatal(err)
	}
	warnings := strings.Join(result.Warnings, "\n")
	if !strings.Contains(warnings, c.warning) || (c.warning == "" && warnings != "") {
		t.Errorf("got the warnings %q, want %q", warnings, c.warning)
	}
	if strings.Contains(result.Guarantee, "your word") != c.opt.TrustTable {
		t.Errorf("got the guarantee %q", result.Guarantee)
	}
}

func runAll(t *testing.T, trials map[string]trial) {
	t.Helper()
	for name, c := range trials {
		t.Run(name, c.run)
	}
}

func TestAnOrderMustBeBlind(t *testing.T) {
	t.Parallel()
	s := newStudy()
	const follows = "follows the p-values"
	inRows := Options{Method: "fixed-sequence"}
	byKey := Options{Method: "ordered-kfwer", Tuning: Tuning{By: "key"}}
	weighted := Options{Method: "weighted-holm", Tuning: Tuning{Weights: "key"}}
	keyed := func(key []float64) columns { return columns{"p": s.p, "key": key} }
	plain := keyed(make([]float64, genes))
	byP := sorted.Ascending(s.p)
	holm := screening.Holm(s.p)
	blurred := byGene(func(gene int) float64 { return s.noise[gene]/10 - math.Log(s.p[gene]) })
	// The last genes are hardly expressed, and their tests have no chance.
	faint := byGene(func(gene int) float64 {
		if gene < 800 {
			return s.p[gene]
		}
		return 0.98 - s.p[gene]/100
	})
	runAll(t, map[string]trial{
		"an excellent prior":      {table: plain, opt: inRows},
		"faint genes last":        {table: columns{"p": faint}, opt: inRows},
		"five doses in order":     {table: plain.rows(byP[:5]), opt: inRows},
		"sorted, but no order":    {table: plain.rows(byP), opt: Options{Method: "holm"}},
		"sorted, equal weights":   {table: columns{"p": s.p, "key": each(s.p, math.Ceil)}.rows(byP), opt: weighted},
		"a variance":              {table: keyed(s.se), opt: byKey},
		"sorted":                  {table: plain.rows(byP), opt: inRows, refusal: follows},
		"ten sorted":              {table: plain.rows(byP[:10]), opt: inRows, refusal: follows},
		"sorted behind tied keys": {table: plain.rows(byP), opt: byKey, refusal: follows},
		"blurred":                 {table: keyed(blurred), opt: byKey, refusal: follows},
		"a signed statistic":      {table: keyed(s.z), opt: byKey, refusal: follows},
		"the size of the change":  {table: keyed(each(s.change, math.Abs)), opt: byKey, refusal: follows},
		"weights from |z|":        {table: keyed(each(s.z, math.Abs)), opt: weighted, refusal: follows},
		"weights from Holm's p": {
			table: keyed(each(holm, func(p float64) float64 { return 1 - p })), opt: weighted, refusal: follows,
		},
		"an order from Holm's p": {
			table: keyed(each(holm, func(p float64) float64 { return -p })), opt: byKey, refusal: follows,
		},
		"rows by an adjusted column": {
			table: columns{"p": s.p, "padj": holm}.rows(sorted.Ascending(holm)), opt: inRows, refusal: "follows",
		},
		"limma's B in a small table": {
			table:   columns{"P.Value": s.p, "B": s.noise}.rows([]int{1, 500, 900}),
			opt:     Options{Method: "fallback", Tuning: Tuning{By: "b"}},
			refusal: "the test's own result",
		},
	})
}

func TestATableMustBeWhole(t *testing.T) {
	t.Parallel()
	s := newStudy()
	const cut = "only the better rows"
	opt := Options{Method: "bh"}
	byP := sorted.Ascending(s.p)
	bh := screening.BH(s.p)
	trials := map[string]trial{}
	for name, adjusted := range map[string][]float64{
		"BH": bh, "BY": screening.BY(s.p), "Holm": screening.Holm(s.p), "Bonferroni": screening.Bonferroni(s.p),
		"Storey": each(bh, func(p float64) float64 { return 0.75 * p }),
	} {
		table := columns{"pvalue": s.p, "padj": adjusted}
		fewDigits := columns{"pvalue": rounded(s.p, 'g', 2), "padj": rounded(adjusted, 'g', 2)}
		fewDecimals := columns{"pvalue": rounded(s.p, 'f', 3), "padj": rounded(adjusted, 'f', 3)}
		trials[name+" whole"] = trial{table: table, opt: opt}
		trials[name+" to two digits"] = trial{table: fewDigits, opt: opt}
		trials[name+" to three decimals"] = trial{table: fewDecimals, opt: opt}
		trials[name+" top three"] = trial{table: table.rows(byP[:3]), opt: opt, refusal: cut}
		trials[name+" top 135"] = trial{table: table.rows(byP[:135]), opt: opt, refusal: cut}
		trials[name+" top, rounded"] = trial{table: fewDigits.rows(byP[:200]), opt: opt, refusal: cut}
	}
	limma := columns{"P.Value": s.p, "adj.P.Val": bh}
	changed := series.Where(genes, func(gene int) bool { return math.Abs(s.change[gene]) > 1 })
	trials["a cut on the change"] = trial{table: limma.rows(changed), opt: opt, refusal: cut}
	trials["some unchanged rows lost"] = trial{
		table: limma.rows(series.Indices(genes - 30)), opt: opt, warning: "adjusted for more",
	}
	trials["no adjusted column"] = trial{table: columns{"p": s.p}.rows(byP[:50]), opt: opt, warning: "none of the 50"}
	filtered := slices.Concat(screening.BH(s.p[:700]), series.Missing(300))
	trials["independent filtering"] = trial{table: columns{"pvalue": s.p, "padj": filtered}, opt: opt}

	stacked := columns{
		"P.Value":   s.p,
		"adj.P.Val": slices.Concat(screening.BH(s.p[:500]), screening.BH(s.p[500:])),
		"contrast":  byGene(func(gene int) float64 { return float64(gene / 500) }),
	}
	firstWhole := series.Where(genes, func(gene int) bool { return gene < 500 || s.p[gene] < 0.05 })
	trials["two contrasts"] = trial{table: stacked, opt: opt}
	trials["one of two contrasts cut"] = trial{table: stacked.rows(firstWhole), opt: opt, refusal: cut}
	own := columns{"p": s.p, "p_mdfdr": bh}
	trials["gxpipe's whole"] = trial{table: own, opt: opt}
	trials["gxpipe's top"] = trial{table: own.rows(byP[:50]), opt: opt, refusal: cut}
	runAll(t, trials)
}

func TestAVarianceOrderNeedsTheOrdinaryTest(t *testing.T) {
	t.Parallel()
	s := newStudy()
	by := func(name string) Options { return Options{Method: "ordered-kfwer", Tuning: Tuning{By: name}} }
	other := each(s.p, func(p float64) float64 { return p * 0.9 })
	moderated := columns{"p": other, "p_kfwer": s.p, "m2": s.se, "root": each(s.se, math.Sqrt), "prior": s.noise}
	limma := columns{"P.Value": s.p, "t": s.z, "logFC": s.change, "AveExpr": s.noise, "spread": s.se}
	edgeR := columns{"PValue": s.p, "logCPM": s.noise, "variance": s.se}
	runAll(t, map[string]trial{
		"ordinary":           {table: columns{"p": s.p, "p_kfwer": s.p, "m2": s.se}, opt: by("m2")},
		"another order":      {table: moderated, opt: by("prior")},
		"limma by the mean":  {table: limma, opt: by("AveExpr")},
		"moderated":          {table: moderated, opt: by("m2"), refusal: "p_kfwer"},
		"a function of M2":   {table: moderated, opt: by("root"), refusal: "p_kfwer"},
		"rows sorted by M2":  {table: moderated.rows(sorted.Descending(s.se)), opt: by(""), refusal: "p_kfwer"},
		"limma by a spread":  {table: limma, opt: by("spread"), refusal: "limma moderates"},
		"edgeR, by the name": {table: edgeR, opt: by("variance"), refusal: "edgeR moderates"},
	})
}

func TestASignMustHaveBeenTested(t *testing.T) {
	t.Parallel()
	s := newStudy()
	opt := Options{Method: "holm"}
	signed := func(name string) Options { return Options{Method: "holm", Sign: name} }
	deseq2 := func(change, statistic, p []float64) columns {
		return columns{"log2FoldChange": change, "lfcSE": s.se, "stat": statistic, "pvalue": p}
	}
	squared := each(s.z, func(z float64) float64 { return z * z })
	squared[genes-1] = -1e-3 // As DESeq2's can be.
	twoDF := each(squared, func(x float64) float64 { return min(1, math.Exp(-x/2)) })
	const dropped = "no directions"
	runAll(t, map[string]trial{
		"Wald":                   {table: deseq2(s.change, s.z, s.p), opt: opt},
		"LRT of the coefficient": {table: deseq2(s.change, squared, s.p), opt: opt},
		"LRT of another":         {table: deseq2(s.noise, squared, s.p), opt: opt, warning: dropped},
		"LRT of two":             {table: deseq2(s.change, squared, twoDF), opt: opt, warning: dropped},
		"LRT of two, named": {
			table: deseq2(s.change, squared, twoDF), opt: signed("log2FoldChange"), refusal: "2 coefficients",
		},
		"the LRT's statistic": {table: deseq2(s.change, squared, s.p), opt: signed("stat"), refusal: "positive"},
		"LRT without its statistic": {
			table: columns{"log2FoldChange": s.noise, "lfcSE": s.se, "pvalue": s.p}, opt: opt, warning: dropped,
		},
		"edgeR's F of one": {table: columns{"logFC": s.change, "F": squared, "PValue": s.p}, opt: opt},
		"edgeR's F of two": {
			table: columns{"logFC.b": s.change, "logFC.c": s.noise, "PValue": s.p},
			opt:   signed("logFC.b"), refusal: "edgeR",
		},
		"limma's F": {
			table: columns{"b": s.change, "c": s.noise, "F": squared, "P.Value": s.p},
			opt:   signed("b"), refusal: "limma",
		},
		"sleuth's LRT": {
			table: columns{"b": s.change, "test_stat": squared, "degrees_free": s.se, "pval": s.p},
			opt:   opt, warning: "sleuth",
		},
	})
}

func TestStreamWarnsOfSortedArrivals(t *testing.T) {
	t.Parallel()
	s := newStudy()
	blurred := byGene(func(gene int) float64 { return s.noise[gene]/10 + math.Log(s.p[gene]) })
	for name, c := range map[string]struct {
		order    []int
		warnings int
	}{
		"an excellent prior": {series.Indices(genes), 0},
		"ten sorted":         {sorted.Ascending(s.p)[:10], 1},
		"blurred":            {sorted.Ascending(blurred), 1},
	} {
		var lines strings.Builder
		for _, gene := range c.order {
			fmt.Fprintln(&lines, s.p[gene])
		}
		opt := workflows.StreamOptions{Method: "fallback", Tests: genes}
		result, err := workflows.Stream(t.Context(), opt, strings.NewReader(lines.String()), io.Discard)
		if err != nil {
			t.Fatal(err)
		}
		if len(result.Warnings) != c.warnings {
			t.Errorf("%s: got the warnings %q", name, result.Warnings)
		}
	}
}

func TestLabelledColumnsGiveAwayTheTopRows(t *testing.T) {
	t.Parallel()
	s := newStudy()
	top := sorted.Ascending(s.p)[:400]
	bh := screening.BH(s.p)
	suffixed := columns{"pvalue_liver": s.p, "padj_liver": bh}
	prefixed := columns{"BvsA.P.Value": s.p, "BvsA.adj.P.Val": bh}
	twoOrgans := columns{"pvalue_liver": s.p, "padj_lung": each(s.p, math.Ceil)}
	liver, versus := Options{Method: "bh", P: "pvalue_liver"}, Options{Method: "bh", P: "BvsA.P.Value"}
	runAll(t, map[string]trial{
		"a label after":   {table: suffixed.rows(top), opt: liver, refusal: `"padj_liver" was adjusted for more`},
		"a label before":  {table: prefixed.rows(top), opt: versus, refusal: `"BvsA.adj.P.Val" was adjusted for more`},
		"the whole table": {table: suffixed, opt: liver},
		"another label":   {table: twoOrgans.rows(top), opt: liver},
	})
}
