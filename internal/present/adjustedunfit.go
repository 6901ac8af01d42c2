package present

import (
	"fmt"

	"github.com/gxpipe/gxpipe/internal/adjust"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A tableDoubt is a sign, in a table of p-values, that the guarantee would be false.
type tableDoubt struct {
	text string // The cause and the remedy.
	// unless is what would have to be true for the guarantee to hold. It is empty for a doubt that only gets a warning.
	unless string
}

// RefuseUnfit returns a refusal for the first sign that a table's guarantee is void, or nil if there is none.
func RefuseUnfit(tests *adjust.Tests) error {
	for _, doubt := range tableDoubts(tests) {
		if doubt.unless != "" {
			return refusal.Errorf("%s: %s. If you know that %s, add --trust-table", tests.Path, doubt.text, doubt.unless)
		}
	}
	return nil
}

func tableDoubts(tests *adjust.Tests) []tableDoubt {
	var doubts []tableDoubt
	if tests.Cut.Kind != adjust.Whole {
		doubts = append(doubts, cutDoubt(tests.Cut, series.Present(tests.P)))
	}
	if tests.SignFault.Cause != adjust.SignIsTested {
		doubts = append(doubts, signDoubt(tests))
	}
	for _, favour := range tests.Priorities {
		doubts = append(doubts, priorityDoubts(favour, tests.PName)...)
	}
	return doubts
}

func cutDoubt(cut adjust.Cut, tests int) tableDoubt {
	const (
		blind     = "the rows were chosen without a look at the results"
		ifBlind   = "; the guarantee holds only if " + blind + ", and otherwise needs the whole table"
		giveWhole = "; give the whole table, as from topTable(fit, number = Inf), topTags(test, n = Inf), " +
			"DESeq2's results() unfiltered, or gxpipe's genes.tsv or contrasts.tsv"
	)
	rows := words.Count(tests, "test")
	adjustedForMore := fmt.Sprintf("%s was adjusted for more than the %s here", words.Quote(cut.Column), rows)
	switch cut.Kind {
	case adjust.TableOfCalls:
		return tableDoubt{"this is gxpipe's table of calls, which has only the tests that were significant" + giveWhole, blind}
	case adjust.BestRowsOnly:
		const harm = ", so these are only the better rows of a larger table, and too many would be selected"
		return tableDoubt{adjustedForMore + harm + giveWhole, blind}
	case adjust.RowsMissing:
		return tableDoubt{text: adjustedForMore + ifBlind}
	case adjust.RanksSkipped:
		return tableDoubt{text: `"m2_rank" counts more genes than the table has` + ifBlind}
	default:
		return tableDoubt{text: fmt.Sprintf("none of the %s has a p-value above %v", rows, adjust.Significant) + ifBlind}
	}
}

func signDoubt(tests *adjust.Tests) tableDoubt {
	fault, column := tests.SignFault, words.Quote(tests.SignName)
	reason := map[adjust.SignCause]string{
		adjust.EdgeRSeveral:      "edgeR tested several coefficients at once",
		adjust.LimmaF:            "limma's F tests several coefficients at once",
		adjust.SleuthRatio:       "sleuth's likelihood-ratio test compares whole models",
		adjust.AllGroups:         words.Quote(fault.P) + " tests all groups at once",
		adjust.UnsignedStatistic: "that statistic is positive whichever way a gene changes",
		adjust.UnsignedRatio:     "a likelihood-ratio statistic is positive whichever way a gene changes",
		adjust.OtherCoefficient: "the p-values do not follow the fold changes, " +
			"as happens with DESeq2's likelihood-ratio test",
		adjust.SeveralCoefficients: "the p-values are from a likelihood-ratio test of " +
			words.Count(fault.Coefficients, "coefficient") + " at once",
	}[fault.Cause]
	const remedy = "test that one comparison on its own"
	if tests.Sign == nil {
		return tableDoubt{
			text: fmt.Sprintf("no directions are given after all: %s. For the direction of %s, %s", reason, column, remedy),
		}
	}
	return tableDoubt{
		text:   fmt.Sprintf("--sign %s gives no direction, since %s; leave --sign out, or %s", column, reason, remedy),
		unless: "the p-values test the sign of " + column,
	}
}

func priorityDoubts(favour adjust.Priority, pName string) []tableDoubt {
	subject := "the weighting by --" + favour.Flag + " " + words.Quote(favour.Column)
	otherwise := "leave it out"
	if favour.IsOrder {
		subject = "the order of --by " + words.Quote(favour.Column)
		otherwise = "choose a method that needs no order, such as holm or bh"
	}
	if favour.Column == "" {
		subject = "the order of the rows"
	}
	remedy := "give --" + favour.Flag + " a column that was fixed beforehand or is blind to the groups, or " + otherwise

	var doubts []tableDoubt
	if favour.Agreement > 0 {
		doubts = append(doubts, tableDoubt{text: fmt.Sprintf("%s agrees closely with the p-values (rank correlation %.2f); "+
			"the guarantee holds only if it owes nothing to these results; otherwise %s", subject, favour.Agreement, remedy)})
	}
	follows := func(what, unless string) []tableDoubt {
		return append(doubts, tableDoubt{subject + " follows " + what, unless})
	}
	voids := ", which voids the guarantee; " + remedy
	blind := subject + " owes nothing to these results"
	const independent = "these p-values are independent of the genes' variances"
	switch {
	case favour.IsResult:
		return follows("the test's own result"+voids, blind)
	case favour.FollowsP:
		return follows("the p-values"+voids, blind)
	case favour.Follows != "":
		return follows(words.Quote(favour.Follows)+", a result of the test"+voids, blind)
	case favour.FollowsM2:
		return follows("M2, which keeps the error rate only with the ordinary test, and "+words.Quote(pName)+
			" is from another, such as a moderated or weighted one; use --p p_kfwer", independent)
	case favour.Moderator != "":
		return follows("the genes' variances, but "+favour.Moderator+
			" moderates those, so its p-values are too small for the genes that vary most; "+
			"use a column that was fixed beforehand, or the columns p_kfwer and m2 of gxpipe run", independent)
	}
	return doubts
}
