package workflows

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/selection/catalog"
)

// AdjustOptions are the options of Adjust.
type AdjustOptions struct {
	Table                        string
	Encoding, Decimal, Worksheet string
	P, Sign                      string // Columns. Without P, both are recognised.
	Method                       string
	Alpha                        float64
	Tuning
	Out    string        // Empty means standard output.
	Format export.Format // Empty means that of Out's extension.
}

// A Selection says what Adjust or Stream found.
type Selection struct {
	Method          string
	Tests, Selected int
	Guarantee       string // In words, with what it assumes.
	Remarks
}

// An adjustment is a table of p-values on its way through Adjust.
type adjustment struct {
	AdjustOptions
	Selection
	table   *ingest.Table
	p, sign []float64
	inputs  []string
	extra   func(ctx context.Context) error // Writes a further file, once the table is written.
}

// Adjust runs a procedure on a table's p-values. It writes the table with the
// columns p_adj, selected and, if there is a sign, direction.
func Adjust(ctx context.Context, opt AdjustOptions) (*Selection, error) {
	opt.Alpha = cmp.Or(opt.Alpha, defaultAlpha)
	method, err := findMethod(opt.Method, opt.Alpha, opt.Tuning, func(*catalog.Procedure) bool { return true })
	if err := cmp.Or(err, checkFormat(opt.Format)); err != nil {
		return nil, err
	}
	a := &adjustment{AdjustOptions: opt, inputs: []string{opt.Table}}
	a.Selection = Selection{Method: method.Name, Guarantee: opt.promise(method, opt.Alpha), Remarks: newRemarks()}
	if a.table, err = ingest.ReadTable(opt.Table, ingest.Options{Encoding: opt.Encoding, Decimal: opt.Decimal, Worksheet: opt.Worksheet}); err != nil {
		return nil, err
	}
	a.add(a.table.Remarks)
	if err := a.readTests(); err != nil {
		return nil, err
	}
	var (
		outcome *catalog.Outcome
		more    []export.Column
	)
	if method == catalog.ThreeStep {
		outcome, more, err = a.threeStep()
	} else {
		outcome, err = a.apply(method)
	}
	if err != nil {
		return nil, err
	}
	a.Tests, a.Selected = series.Present(a.p), series.Count(outcome.Selected, true)
	if missing := len(a.p) - a.Tests; missing > 0 {
		a.notef("%s no p-value, and did not count as tests", map[bool]string{true: "1 row had", false: words.Int(missing) + " rows had"}[missing == 1])
	}
	if err := writeTable(ctx, a.output(append(a.decisions(outcome), more...)), opt.Out, opt.Format, a.inputs, &a.Remarks); err != nil {
		return nil, err
	}
	if a.extra != nil {
		err = a.extra(ctx)
	}
	return &a.Selection, err
}

// A resultColumn is a column of p-values that a well-known program writes, with its columns of signs.
type resultColumn struct {
	program, p string
	signs      []string
}

var resultColumns = []resultColumn{
	{"DESeq2", "pvalue", []string{"log2FoldChange", "stat"}},
	{"limma", "P.Value", []string{"logFC", "t"}},
	{"edgeR", "PValue", []string{"logFC"}},
	{"gxpipe", "p_anova", nil},
	{"gxpipe", "p_perm", nil},
	{"gxpipe", "p", []string{"estimate", "t", "sign"}},
	{"", "p_value", []string{"estimate", "sign"}},
	{"", "p.value", []string{"estimate", "sign"}},
	{"", "pval", []string{"b", "sign"}},
}

// readTests reads the p-values and the signs, from the columns given or recognised.
func (a *adjustment) readTests() (err error) {
	have := a.table.Names()
	for _, known := range resultColumns {
		if a.P != "" || !slices.Contains(have, known.p) {
			continue
		}
		a.P = known.p
		took := "took the p-values from " + words.Quote(a.P)
		if i := slices.IndexFunc(known.signs, func(name string) bool { return slices.Contains(have, name) }); i >= 0 && a.Sign == "" {
			a.Sign = known.signs[i]
			took += " and the signs from " + words.Quote(a.Sign)
		}
		if known.program != "" && (a.Sign != "" || known.signs == nil) {
			took += ", as " + known.program + " writes them"
		}
		a.notef("%s", took)
	}
	if a.P == "" && len(have) == 1 {
		a.P = have[0]
	}
	if a.P == "" {
		return refusal.Errorf("%s: cannot tell which column holds the p-values; name one of %s with --p", a.Table, words.List(have))
	}
	if slices.Contains([]string{"padj", "adj.P.Val", "FDR", "p_adj", "p_screen_adj", "p_mdfdr", "qvalue"}, a.P) {
		a.warnf("%s holds p-values that are adjusted already; these procedures need the raw ones", words.Quote(a.P))
	}
	if a.p, err = a.probabilities("p", a.P); err == nil && a.Sign != "" {
		a.sign, err = a.column("sign", a.Sign, "", nil)
	}
	return err
}

// column reads a column of numbers. Each must pass ok, if that is set; want words the test.
func (a *adjustment) column(flag, name, want string, ok func(row int, v float64) bool) ([]float64, error) {
	if name == "" {
		return nil, nil
	}
	column, err := a.table.Find(name)
	if err != nil {
		return nil, fmt.Errorf("--%s: %w", flag, err)
	}
	values, err := a.table.Numbers(column)
	for row := 0; ok != nil && row < len(values); row++ {
		if !ok(row, values[row]) {
			return nil, refusal.Errorf("%s: %s is not %s; correct it, or check that --%s names the right column",
				a.table.Place(row, column), words.Quote(a.table.Columns[column].Values[row]), want, flag)
		}
	}
	return values, err
}

func (a *adjustment) probabilities(flag, name string) ([]float64, error) {
	return a.column(flag, name, "a p-value, from 0 to 1", func(_ int, p float64) bool { return !(p < 0 || p > 1) })
}

func (a *adjustment) apply(method *catalog.Procedure) (_ *catalog.Outcome, err error) {
	s := a.settings(a.Alpha)
	const weight = "a weight, which must be finite and not negative"
	isWeight := func(row int, w float64) bool { return math.IsNaN(a.p[row]) || w >= 0 && !math.IsInf(w, 1) }
	if s.Weights, err = a.column("weights", a.Weights, weight, isWeight); err != nil {
		return nil, err
	}
	if method.Uses("eta") {
		s.By, err = a.column("by", a.By, weight, isWeight)
	} else {
		s.By, err = a.column("by", a.By, "a number, which every test needs for its place in the order", func(row int, v float64) bool { return math.IsNaN(a.p[row]) || !math.IsNaN(v) })
	}
	if err != nil {
		return nil, err
	}
	if method.Uses("print-constants") {
		if err := a.prepareSomerville(&s); err != nil {
			return nil, err
		}
	}
	outcome, err := method.Apply(a.p, s)
	if err != nil {
		return nil, refusal.Errorf("--method %s: %w", method.Name, err)
	}
	a.review(method, s, outcome)
	return outcome, nil
}

// review warns of uses that look right and are not.
func (a *adjustment) review(method *catalog.Procedure, s catalog.Settings, outcome *catalog.Outcome) {
	k, m := cmp.Or(a.K, defaultK), series.Present(a.p)
	if outcome.Stepwise != nil {
		a.reviewSomerville(outcome.Stepwise, m)
	} else if method.Uses("k") && k > m && m > 0 {
		a.warnf("k = %d is more than the %s, so the guarantee says nothing; choose a smaller --k", k, words.Count(m, "test"))
	}
	if outcome.Unmet {
		a.Gamma = 0
		a.Guarantee = a.promise(method, a.Alpha)
		a.warnf("the bound on the share of false calls cannot be claimed: %d of them are allowed, which is more than %s of the %s. The list is that of the k-FWER",
			k-1, percent(s.Gamma), words.Count(series.Count(outcome.Selected, true), "call"))
	}
	if method.Uses("eta") && a.By != "" && a.Eta == nil {
		a.notef("the weights are %s to the power 1; choose another with --eta, before you see the results", words.Quote(a.By))
	}
	if a.sign != nil && method.ErrorRate != "mdFWER" {
		a.notef("the directions are the signs; this method's error rate does not cover them, as those of three-step and directional-sequence do")
	}
	if tested := series.Pick(a.p, series.Where(len(a.p), func(i int) bool { return !math.IsNaN(a.p[i]) })); method.Uses("by") && !method.Uses("eta") && a.By == "" && m >= 10 && slices.IsSorted(tested) {
		a.warnf("the rows are sorted by p-value, and an order that follows the p-values voids the guarantee; give --by a column that is blind to the groups")
	}
	if a.By != "" && (a.By == a.P || a.By == a.Sign) {
		a.warnf("--by %s depends on the test's own result, which voids the guarantee; give it a column that is blind to the groups", words.Quote(a.By))
	}
}

func (a *adjustment) decisions(outcome *catalog.Outcome) []export.Column {
	if outcome.Adjusted == nil {
		outcome.Adjusted = series.Missing(len(a.p))
	}
	columns := []export.Column{numbers("p_adj", outcome.Adjusted), flags("selected", outcome.Selected)}
	if a.sign == nil {
		return columns
	}
	return append(columns, text("direction", func(row int) string {
		if !outcome.Selected[row] {
			return hierarchical.None.String()
		}
		return hierarchical.DirectionOf(a.sign[row]).String()
	}))
}

// output returns the table's own columns and then the added ones.
func (a *adjustment) output(added []export.Column) *export.Table {
	var own []export.Column
	for i, c := range a.table.Columns {
		name := freeName(added, c.Name)
		if name != c.Name {
			name = freeName(slices.Concat(own, added), name)
			a.notef("the table's own column %s is now %s", words.Quote(c.Name), words.Quote(name))
		}
		own = append(own, a.passThrough(i, name))
	}
	return &export.Table{Rows: len(a.p), Columns: append(own, added...)}
}

// passThrough keeps a column's cells as they are in text. Numbers stay numbers
// in typed formats and lose decimal commas; ids such as 01005 stay text.
func (a *adjustment) passThrough(column int, name string) export.Column {
	cells := a.table.Columns[column].Values
	format := cmp.Or(a.Format, export.FormatOf(strings.TrimSuffix(a.Out, ".gz")))
	label := func(cell string) bool {
		return len(cell) > 1 && (cell[0] == '0' || len(cell) > 15) && strings.Trim(cell, "0123456789") == ""
	}
	comma := func(cell string) bool { return strings.Contains(cell, ",") }
	verbatim := (format == export.TSV || format == export.CSV) && !slices.ContainsFunc(cells, comma)
	if !verbatim && a.table.Numeric(column) && !slices.ContainsFunc(cells, label) && (column > 0 || name == a.P) {
		if values, err := a.table.Numbers(column); err == nil {
			return export.Exact(name, func(row int) float64 { return values[row] })
		}
	}
	return export.Strings(name, cells)
}
