package present

import (
	"fmt"
	"strings"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/analysis/selection/enrich"
	"github.com/gxpipe/gxpipe/internal/base/charset"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/present/column"
	"github.com/gxpipe/gxpipe/internal/present/report"
	"github.com/gxpipe/gxpipe/stats"
)

// The names and the order of both tables' columns are a public promise.

// HasPathways reports whether any gene set was tested.
func (r *Run) HasPathways() bool { return r.GeneSets != nil && r.GeneSets.Pathways != nil }

// pathwayTable has a row for each tested set and contrast.
func (r *Run) pathwayTable() *export.Table {
	sets, rows := r.GeneSets, r.GeneSets.Pathways
	hasBound := r.Results.Resampled() != nil
	return &export.Table{Rows: len(rows), Columns: []export.Column{
		column.Text("set", func(row int) string { return sets.Given[rows[row].Set].Name }),
		column.Text("contrast", func(row int) string { return r.Results.Contrasts[rows[row].Contrast].Name }),
		column.Count("size", func(row int) int { return rows[row].Size }),
		export.Number("estimate", func(row int) float64 { return rows[row].Estimate }),
		export.Number("t", func(row int) float64 { return rows[row].T }),
		export.Number("p", func(row int) float64 { return rows[row].P }),
		export.Number("p_bh", func(row int) float64 { return rows[row].BH }),
		column.Text("direction", func(row int) string { return rows[row].Direction.String() }),
		export.Number("p_competitive", func(row int) float64 { return rows[row].PCompetitive }),
		export.Number("p_competitive_bh", func(row int) float64 { return rows[row].CompetitiveBH }),
		export.Integer("true_at_least", func(row int) (int, bool) { return rows[row].TrueAtLeast, hasBound }),
		column.OptionalText("genes", func(row int) string { return strings.Join(series.Pick(sets.Genes, rows[row].Leading), ",") }),
		column.OptionalText("description", func(row int) string { return sets.Given[rows[row].Set].Description }),
	}}
}

// enrichmentTable has a row for each set in each list.
func (r *Run) enrichmentTable() *export.Table {
	sets := r.GeneSets
	var lists []*selection.Enrichment
	var counts []*enrich.Result
	for i, list := range sets.Enrichments {
		for set := range list.Sets {
			lists, counts = append(lists, &sets.Enrichments[i]), append(counts, &list.Sets[set])
		}
	}
	return &export.Table{Rows: len(counts), Columns: []export.Column{
		column.Text("procedure", func(row int) string { return lists[row].List.Procedure.Name }),
		column.Text("contrast", func(row int) string { return r.Results.Contrasts[lists[row].Contrast].Name }),
		column.Text("direction", func(row int) string { return lists[row].Direction.String() }),
		column.Text("set", func(row int) string { return sets.Given[counts[row].Set].Name }),
		column.Count("overlap", func(row int) int { return len(counts[row].Hits) }),
		column.Count("set_size", func(row int) int { return counts[row].Size }),
		column.Count("list_size", func(row int) int { return lists[row].ListSize }),
		column.Count("background", func(int) int { return len(sets.Genes) }),
		export.Number("expected", func(row int) float64 { return counts[row].Expected }),
		export.Number("p", func(row int) float64 { return counts[row].P }),
		export.Number("p_adj", func(row int) float64 { return counts[row].Adjusted }),
		column.OptionalText("description", func(row int) string { return sets.Given[counts[row].Set].Description }),
		column.OptionalText("genes", func(row int) string { return strings.Join(series.Pick(sets.Genes, counts[row].Hits), ",") }),
	}}
}

// What the two p-values ask, and what the older table is.
const (
	asksMoves       = "whether a set's genes move as one, against the average gene"
	asksCompetitive = "whether they move more than a random set of as many genes would"
	onlyDescribes   = "describes the lists. Its p-values take the genes for independent, so they name pathways by chance"
)

// PathwayLegend says how to read PathwaysOf.
func (r *Run) PathwayLegend() string {
	legend := fmt.Sprintf("In the table gene_sets, p asks %s, and p_competitive %s. A set passes at a false discovery rate "+
		"of %s, which was measured on real, correlated genes.", asksMoves, asksCompetitive, words.Percent(r.Spec.Alpha))
	if broken := r.Findings.Errors; broken.Spread != nil || broken.Tails != nil || r.Findings.Endangers(r.Results.Broad().Procedure) {
		legend += " The warnings may bear on that rate too."
	}
	return legend
}

// Pathways sum up the gene sets of one contrast.
type Pathways struct {
	Tested, Moving, StandingOut int
	Leading                     []selection.Pathway // The first few: of those that move, if any do.
	Statement                   string
}

// PathwaysOf sums up a contrast's gene sets. The run must have some.
func (r *Run) PathwaysOf(contrast int) Pathways {
	const most = 10
	var p Pathways
	var moving, others []selection.Pathway
	for _, set := range r.GeneSets.Pathways {
		switch {
		case set.Contrast != contrast:
			continue
		case set.Direction == hierarchical.None:
			others = append(others, set)
		default:
			moving = append(moving, set)
		}
		if set.CompetitiveBH <= r.Spec.Alpha {
			p.StandingOut++
		}
	}
	p.Tested, p.Moving, p.Leading = len(moving)+len(others), len(moving), moving
	if moving == nil {
		p.Leading = others
	}
	p.Leading = p.Leading[:min(len(p.Leading), most)]

	var named []string
	for _, set := range p.Leading[:min(len(p.Leading), 3)] {
		named = append(named, fmt.Sprintf("%s (%s)", words.Quote(r.GeneSets.Given[set.Set].Name), hierarchical.DirectionOf(set.T)))
	}
	switch tested := words.Count(p.Tested, "set"); {
	case p.Tested == 0:
		p.Statement = "No set could be tested."
	case p.Moving == 0:
		p.Statement = fmt.Sprintf("None of %s passes. The best, which may be chance: %s.", tested, words.And(named))
	default:
		p.Statement = fmt.Sprintf("Of %s, %s by p and %s by p_competitive. In the lead: %s.",
			tested, passes(p.Moving), words.Int(p.StandingOut), words.And(named))
	}
	return p
}

func passes(sets int) string {
	if sets == 1 {
		return "1 passes"
	}
	return words.Int(sets) + " pass"
}

// reportSets returns the leading sets of the contrasts that the report shows.
func (r *Run) reportSets() *report.GeneSets {
	if !r.HasPathways() {
		return nil
	}
	shown := &report.GeneSets{Legend: r.PathwayLegend() + " The table enrichment only " + onlyDescribes + "."}
	for contrast, name := range ContrastNames(r.Evidence)[:min(len(r.Results.Contrasts), report.MostContrasts)] {
		found := r.PathwaysOf(contrast)
		of := report.ContrastSets{Contrast: name, Statement: found.Statement}
		for _, set := range found.Leading {
			of.Sets = append(of.Sets, report.Set{
				Name: r.GeneSets.Given[set.Set].Name, Direction: set.Direction.String(), Size: set.Size,
				Estimate: set.Estimate, BH: set.BH, CompetitiveBH: set.CompetitiveBH,
				Genes: strings.Join(series.Pick(r.GeneSets.Genes, set.Leading[:min(len(set.Leading), 5)]), ", "),
			})
		}
		shown.Contrasts = append(shown.Contrasts, of)
	}
	return shown
}

func (r *Run) geneSetMethods() (sentences []string) {
	if r.HasPathways() {
		sentences = append(sentences, fmt.Sprintf("Gene sets of at least %d genes were tested against zero by a moderated t test of each "+
			"sample's mean standardised expression, less that of all genes, which allows for the genes' correlation (compare Wu and "+
			"Smyth 2012). A second, competitive p-value also allowed for the spread of the genes' true changes. Each was adjusted "+
			"as by Benjamini and Hochberg (1995).", stats.SmallestSet))
	}
	return append(sentences, "The lists were described by hypergeometric tests of the sets, which take the genes for independent.")
}

// geneSetRemarks say how the sets were read, how well their ids match the genes', and why they were not tested.
func (r *Run) geneSetRemarks() remarks.Log {
	var log remarks.Log
	sets, file := r.GeneSets, r.Knowledge.SetsFile
	if sets == nil {
		return log
	}
	if file.Encoding == charset.Assumed {
		log.Warnf("%s: %s", file.Path, charset.Warning)
	}
	if file.Format != "GMT" {
		log.Notef("%s: it was read as %s", file.Path, file.Format)
	}
	if sets.NoDescriptions {
		log.Notef("%s: its second column holds genes, not descriptions, so they count as members", file.Path)
	}
	if sets.LeftOut != nil {
		log.Warnf("%s: in %s the second cell is a gene, such as %s, and was taken for a description; if those are "+
			"members, put a description before them", file.Path, words.Count(len(sets.LeftOut), "set"), words.Examples(sets.LeftOut))
	}
	if sets.Matched == 0 || 10*sets.Matched < min(sets.IDs, len(sets.Genes)) {
		r.warnOfUnmatchedSets(&log)
	} else {
		log.Notef("%s: %s of its %s match a tested gene, by %s", file.Path, words.Int(sets.Matched), words.Count(sets.IDs, "id"), sets.MatchedBy)
	}
	if sets.IgnoresCase {
		log.Warnf("%s: its names were matched without regard to case, since few match as they are written. If the sets are "+
			"of another species, the same name need not be the same gene; prefer a collection for yours", file.Path)
	}
	switch {
	case sets.LacksValues:
		log.Warnf("there is no table gene_sets, since that needs every gene's values, which these shards lack; " +
			"run gxpipe stats again, without --draws 0")
	case sets.Pathways == nil && sets.Matched > 0:
		log.Warnf("%s: no set was tested, since that needs at least %d tested genes in it, and no more than half of all; "+
			"use a collection of larger sets, or the whole matrix", file.Path, stats.SmallestSet)
	}
	if s := r.Spec; r.HasPathways() && (s.LFC > 0 || s.Test != stats.T || s.SeparatesVariances()) {
		log.Notef("gene sets were tested against zero, by a t test with one variance for all groups; " +
			"--lfc, --test and --variance do not change that")
	}
	if r.HasPathways() && r.Findings.Errors.Spread != nil {
		log.Warnf("the test of gene sets takes one variance for all groups, which these do not have, so it may err well " +
			"above the stated rate. Take the sets as a ranking, to be confirmed")
	}
	log.Notef("the table enrichment only %s", onlyDescribes)
	return log
}

func (r *Run) warnOfUnmatchedSets(log *remarks.Log) {
	sets := r.GeneSets
	var theirs []string
	for _, set := range sets.Given {
		theirs = append(theirs, set.Genes[:min(1, len(set.Genes))]...)
	}
	distinct, _ := names.Distinct(theirs)
	remedy := "give --annotation a file that has both kinds of id"
	if r.Labels.Annotation != nil {
		remedy = "use sets, or an annotation, with ids of the other's kind"
	}
	log.Warnf("%s: only %s of its %s match a tested gene. Its ids are like %s, and the matrix's like %s; check the species, or %s",
		r.Knowledge.SetsFile.Path, words.Int(sets.Matched), words.Count(sets.IDs, "id"), words.Examples(distinct),
		words.Examples(sets.Genes), remedy)
}

// pathwayMeanings explains the columns of the workbook's sheet of gene sets that a contrast's sheet lacks.
func (r *Run) pathwayMeanings() []entry {
	return []entry{
		{"Sheet " + setsSheet, "A row for each tested gene set and contrast, by increasing p_competitive. Its estimate is the " +
			"mean of its genes', and its p asks " + asksMoves + ". p_bh is that, adjusted over the contrast's sets."},
		{"size", "The number of the set's genes that were tested. Probes of one gene count once."},
		{"direction", "Up or down, against the average gene; or none, if p_bh does not pass."},
		{"p_competitive", "It asks " + asksCompetitive + ". p_competitive_bh is that, adjusted over the contrast's sets."},
		{"true_at_least", "So many of the set's genes, at least, truly change, with " + words.Percent(1-r.Spec.Alpha) +
			" confidence for all of one contrast's sets at once. " + r.BoundCaveat()},
		{"genes", "Those that move most in the set's direction, up to ten."},
	}
}
