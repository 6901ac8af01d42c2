package present

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/adjust"
	"github.com/gxpipe/gxpipe/internal/base/charset"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/present/column"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/screening"
)

// AdjustGuarantee words what a decided table's list controls, and what of that rests on the user's word.
func AdjustGuarantee(tests *adjust.Tests, decided *adjust.Decision) string {
	claimed := tests.Rule
	if decided.Outcome.Unmet {
		claimed.Tuning.Gamma = 0
	}
	var vouched []string
	for _, doubt := range tableDoubts(tests) {
		if doubt.unless != "" {
			vouched = append(vouched, doubt.unless)
		}
	}
	if vouched == nil {
		return ruleGuarantee(claimed)
	}
	return ruleGuarantee(claimed) +
		" The table itself suggests otherwise, so this rests on your word (--trust-table) that " + words.And(vouched) + "."
}

// StreamGuarantee words what a stream's decisions control.
func StreamGuarantee(streamed *adjust.Streamed) string {
	if streamed.Sorted {
		return ruleGuarantee(streamed.Rule) + " The p-values suggest that this order is not, and then no error rate holds."
	}
	return ruleGuarantee(streamed.Rule)
}

// ruleGuarantee words what a method controls, and what it assumes.
func ruleGuarantee(rule adjust.Rule) string {
	if rule.ConstantsFile() != "" && rule.Tuning.K == 0 && rule.Tuning.Gamma == 0 {
		return "No error rate is claimed for constants from a file, unless --k is given."
	}
	return fmt.Sprintf("The %s is at most %s. It assumes %s.",
		ruleErrorRate(rule), words.Percent(rule.Alpha), ruleAssumptions(rule))
}

func ruleErrorRate(rule adjust.Rule) string {
	const defaultGamma = 0.1
	method, tuning := rule.Method, rule.Tuning
	alwaysBoundsShare := method.Uses("gamma") && !method.Uses("k")
	switch {
	case tuning.Gamma > 0 || alwaysBoundsShare:
		share := words.Percent(cmp.Or(tuning.Gamma, defaultGamma))
		return fmt.Sprintf("chance that more than %s of the calls are false", share)
	case rule.IsSomerville() && tuning.K == 0:
		return "FDR"
	case method.Uses("k"):
		return "chance of " + words.FalseCalls(rule.K())
	default:
		return method.ErrorRate
	}
}

func ruleAssumptions(rule adjust.Rule) string {
	method, tuning := rule.Method, rule.Tuning
	switch {
	case ordering.Constant(tuning.Constants) == ordering.Equal:
		return method.Forms[ordering.Any]
	case tuning.FDR == choices.BY:
		return "nothing about the correlation of genes"
	default:
		return cmp.Or(method.Forms[tuning.Dependence], method.Assumes)
	}
}

// StreamRemarks words what was noticed of a stream.
func StreamRemarks(streamed *adjust.Streamed) remarks.Log {
	log := remarks.Join()
	if streamed.AssumedEncoding {
		log.Warnf("standard input: %s", charset.Warning)
	}
	switch {
	case streamed.Sorted:
		log.Warnf("the p-values arrived sorted, or nearly so, and an order that follows them voids the " +
			"guarantee; send them in an order that was fixed beforehand, or use gxpipe adjust with holm or bh")
	case streamed.Tests < streamed.Planned:
		log.Notef("only %s of the %s arrived; the guarantee still holds",
			words.Int(streamed.Tests), words.Count(streamed.Planned, "planned test"))
	}
	return log
}

// AdjustRemarks words how a table was read and decided, and what the guarantee does not cover.
func AdjustRemarks(tests *adjust.Tests, decided *adjust.Decision) remarks.Log {
	log := remarks.Join(remarks.Log(tests.Table.Remarks))
	if tests.Recognised != nil {
		log.Notef("%s", recognisedColumns(tests.Recognised))
	}
	if tests.AlreadyAdjusted {
		log.Warnf("%s holds p-values that are adjusted already; these procedures need the raw ones, "+
			"so name those with --p", words.Quote(tests.PName))
	}
	for _, doubt := range tableDoubts(tests) {
		log.Warnf("%s", doubt.text)
	}
	if decided.ThreeStep != nil {
		tellOfScreen(tests.Rule.Tuning, decided, &log)
	} else {
		tellOfRule(tests, decided, &log)
	}
	missing := len(tests.P) - series.Present(tests.P)
	if missing > 0 {
		log.Notef("%s had no p-value, and did not count as tests", words.Count(missing, "row"))
	}
	return log
}

func recognisedColumns(columns *adjust.Recognised) string {
	note := "took the p-values from " + words.Quote(columns.P)
	if columns.Sign != "" {
		note += " and the signs from " + words.Quote(columns.Sign)
	}
	if columns.Program != "" {
		note += ", as " + columns.Program + " writes them"
	}
	return note
}

func tellOfScreen(tuning adjust.Tuning, decided *adjust.Decision, log *remarks.Log) {
	screen := "the smallest p-value times the number of contrasts"
	if tuning.ScreenP != "" {
		screen = words.Quote(tuning.ScreenP)
	}
	result, within := decided.ThreeStep, cmp.Or(tuning.Within, choices.Holm)
	log.Notef("%s of %s passed the screen (%s); their contrasts were tested by %s at the level %.4g",
		words.Int(result.R), words.Count(result.M, "gene"), screen, within, result.Level)
	if within != choices.Bonferroni && decided.Contrasts > 1 {
		log.Notef("with %s, the directions are proved only for independent contrasts; "+
			"--within bonferroni needs no such assumption", within)
	}
}

// tellOfRule is for the methods that take each row as a hypothesis.
func tellOfRule(tests *adjust.Tests, decided *adjust.Decision, log *remarks.Log) {
	rule, tuning := tests.Rule, tests.Rule.Tuning
	tested := series.Present(tests.P)
	switch {
	case rule.IsSomerville():
		tellOfConstants(tuning, decided, log)
	case rule.Method.Uses("k") && rule.K() > tested && tested > 0:
		log.Warnf("k = %d is more than the %s, so the guarantee says nothing; choose a smaller --k",
			rule.K(), words.Count(tested, "test"))
	}
	if decided.Outcome.Unmet {
		log.Warnf("the bound on the share of false calls cannot be claimed: %d of them are allowed, "+
			"which is more than %s of the %s. The list is that of the k-FWER; "+
			"for a bound on the share, choose --method lehmann-romano-fdp",
			rule.K()-1, words.Percent(tuning.Gamma), words.Count(series.Count(decided.Outcome.Selected, true), "call"))
	}
	if rule.WeighsByColumn() && tuning.By != "" && tuning.Eta == nil {
		log.Notef("the weights are %s to the power 1; choose another with --eta, before you see the results",
			words.Quote(tuning.By))
	}
	if tests.Sign != nil && rule.Method.ErrorRate != "mdFWER" {
		log.Notef("the directions are the signs; this method's error rate does not cover them, " +
			"as those of three-step and directional-sequence do")
	}
}

// tellOfConstants describes Somerville's critical values.
func tellOfConstants(tuning adjust.Tuning, decided *adjust.Decision, log *remarks.Log) {
	if tuning.DF > 0 && !math.IsInf(tuning.DF, 1) {
		log.Warnf("--df means ONE variance estimate that all statistics share. Per-gene t statistics have one each, " +
			"and for them these critical values do not keep the error rate; leave --df out")
	}
	critical, levels := decided.Outcome.Stepwise.Critical, decided.Outcome.Stepwise.Levels
	steps, last := words.Count(len(critical), "step"), len(critical)-1
	if last >= 0 {
		log.Notef("%s, with critical values from %.4g (p = %.3g) down to %.4g (p = %.3g)",
			steps, critical[0], levels[0], critical[last], levels[last])
	}
	if decided.RanOut {
		log.Warnf("step-up critical values that keep the FDR are usable only for %s here; "+
			"the step-down, or --constants bh, goes further", steps)
	}
}

// AdjustedTable returns the user's table with its decisions. A column of its own that has the name of an added one
// is renamed.
func AdjustedTable(tests *adjust.Tests, decided *adjust.Decision, format export.Format, log *remarks.Log) *export.Table {
	added := decisionColumns(tests, decided)
	var own []export.Column
	for index, original := range tests.Table.Names() {
		name := column.FreeName(added, original)
		if name != original {
			name = column.FreeName(slices.Concat(own, added), name)
			log.Notef("the table's own column %s is now %s", words.Quote(original), words.Quote(name))
		}
		own = append(own, passThrough(tests, index, name, format))
	}
	return &export.Table{Rows: len(tests.P), Columns: slices.Concat(own, added)}
}

// decisionColumns returns the columns that are added to the table.
func decisionColumns(tests *adjust.Tests, decided *adjust.Decision) []export.Column {
	adjusted, selected := decided.Outcome.Adjusted, decided.Outcome.Selected
	if adjusted == nil {
		adjusted = series.Missing(len(tests.P))
	}
	columns := []export.Column{column.Numbers("p_adj", adjusted), column.Flags("selected", selected)}
	if tests.Sign != nil {
		columns = append(columns, column.Text("direction", func(row int) string {
			if !selected[row] {
				return hierarchical.None.String()
			}
			return hierarchical.DirectionOf(tests.Sign[row]).String()
		}))
	}
	if result := decided.ThreeStep; result != nil {
		columns = append(columns,
			column.Numbers("p_screen_adj", series.Pick(result.ScreenAdjusted, decided.GeneOf)),
			column.Flags("screened", series.Pick(result.Screened, decided.GeneOf)),
			column.Numbers("p_within", series.Pick(result.Within, decided.CellOf)),
		)
	}
	return columns
}

// passThrough keeps a column's cells as they are in text. Numbers stay numbers
// in typed formats and lose decimal commas; ids such as 01005 stay text.
func passThrough(tests *adjust.Tests, index int, name string, format export.Format) export.Column {
	cells := tests.Table.Columns[index].Values
	asText := export.Strings(name, cells)
	textFormat := format == export.TSV || format == export.CSV
	switch {
	case textFormat && !slices.ContainsFunc(cells, hasComma):
		return asText
	case index == 0 && name != tests.PName: // The first column holds the ids.
		return asText
	case !tests.Table.Numeric(index) || slices.ContainsFunc(cells, isDigitLabel):
		return asText
	}
	values, err := tests.Table.Numbers(index)
	if err != nil {
		return asText
	}
	return export.Exact(name, func(row int) float64 { return values[row] })
}

func hasComma(cell string) bool { return strings.Contains(cell, ",") }

// isDigitLabel reports whether a cell has only digits, and would lose some as a number.
func isDigitLabel(cell string) bool {
	const exactDigits = 15
	leadingZero := len(cell) > 1 && cell[0] == '0'
	return (leadingZero || len(cell) > exactDigits) && strings.Trim(cell, "0123456789") == ""
}

// ConstantsTable is what --print-constants writes.
func ConstantsTable(stepwise *screening.Stepwise) *export.Table {
	return &export.Table{Rows: len(stepwise.Critical), Columns: []export.Column{
		column.Count("step", func(row int) int { return row + 1 }),
		export.Exact(adjust.CriticalColumn, func(row int) float64 { return stepwise.Critical[row] }),
		column.Numbers("critical_p", stepwise.Levels),
	}}
}
