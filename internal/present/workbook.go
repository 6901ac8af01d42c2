package present

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"

	"github.com/gxpipe/gxpipe/internal/files"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/present/column"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
)

const aboutSheet, setsSheet = "About the columns", "Gene sets"

// addWorkbook adds tables.xlsx: a sheet for each contrast, one of the gene sets if there are any, and one that explains them.
func (r *Run) addWorkbook(folder *files.Set) {
	folder.Add("tables.xlsx", func(w io.Writer) error {
		var sheets []export.Sheet
		for contrast, name := range sheetNames(ContrastNames(r.Evidence)) {
			sheets = append(sheets, export.Sheet{Name: name, Table: r.rankedTable(contrast)})
		}
		about := export.Sheet{Name: aboutSheet, Table: r.aboutTable(sheets)}
		if r.HasPathways() {
			sheets = append(sheets, export.Sheet{Name: setsSheet, Table: r.pathwayTable()})
		}
		return export.WriteWorkbook(w, append(sheets, about)...)
	})
}

// sheetNames returns a name for each contrast that Excel accepts. They differ in more than case.
func sheetNames(contrasts []string) []string {
	taken := []string{aboutSheet, setsSheet, "History"} // Excel keeps the last for itself.
	reserved := len(taken)
	for _, contrast := range contrasts {
		safe := strings.Map(func(letter rune) rune {
			if strings.ContainsRune(`:\/?*[]'`, letter) || !unicode.IsGraphic(letter) {
				return '_'
			}
			return letter
		}, contrast)
		name := fitSheetName(safe, "")
		isName := func(other string) bool { return strings.EqualFold(other, name) }
		for number := 2; name == "" || slices.ContainsFunc(taken, isName); number++ {
			name = fitSheetName(safe, fmt.Sprint("_", number))
		}
		taken = append(taken, name)
	}
	return taken[reserved:]
}

// fitSheetName cuts the middle out of a name until, with the suffix, it has at most 31 units of UTF-16.
func fitSheetName(name, suffix string) string {
	const most = 31
	letters := []rune(name)
	for kept := min(len(letters), most); len(utf16.Encode([]rune(name+suffix))) > most; kept-- {
		name = string(letters[:kept/2]) + "…" + string(letters[len(letters)-(kept+1)/2:])
	}
	return name + suffix
}

// An entry is a line of the sheet that explains the others.
type entry struct{ name, meaning string }

// aboutTable explains the study, the sheets, and each column that they have.
func (r *Run) aboutTable(sheets []export.Sheet) *export.Table {
	entries := []entry{{"The study", Description(r.Evidence) + " " + r.up()}}
	for _, warning := range r.Remarks().Warnings {
		entries = append(entries, entry{"Warning", warning})
	}
	used := map[string]bool{"mean_GROUP": r.Evidence.Design.Model().Groups != nil}
	for contrast, sheet := range sheets {
		meaning := "The contrast " + r.Results.Contrasts[contrast].Name + ": a row for each tested gene, by increasing p."
		entries = append(entries, entry{"Sheet " + sheet.Name, meaning})
		for _, shown := range sheet.Table.Columns {
			used[shown.Name] = true
		}
	}
	for _, explained := range r.columnMeanings() {
		if used[explained.name] {
			entries = append(entries, explained)
		}
	}
	if r.HasPathways() {
		entries = append(entries, r.pathwayMeanings()...)
	}
	entries = append(entries, entry{"Methods", r.Methods()})
	return &export.Table{Rows: len(entries), Columns: []export.Column{
		column.Text("name", func(row int) string { return entries[row].name }),
		column.Text("meaning", func(row int) string { return entries[row].meaning }),
	}}
}

// columnMeanings explains every column that a rankedTable can have.
func (r *Run) columnMeanings() []entry {
	scale := r.scaleName()
	ratio := "2 is a doubling, and 0.5 a halving."
	return []entry{
		{"gene", "The gene's id, as in the matrix."},
		{"symbol", "Its symbol."},
		{"mean", "Its mean over all samples, " + scale + "."},
		{"mean_GROUP", "Its plain mean in that group, " + scale + ". It is not adjusted for pairs, blocks, " +
			"covariates or weights, so the estimate need not be the difference of two means."},
		{"log2_fold_change", "The contrast's estimate, " + scale + ". 1 is a doubling, and −1 a halving."},
		{"estimate", "The contrast's estimate, " + scale + ". A slope is the change for one unit of its predictor, " +
			"and an interaction is the difference of two changes; neither is a fold change."},
		{"ci95_low", "The lower end of the estimate's 95% t interval, for this gene alone. It does not allow for " +
			"choosing among many genes, so it flatters those at the top."},
		{"ci95_high", "The upper end of that interval."},
		{"fold_change", "2 to the power of log2_fold_change: " + ratio},
		{"fold_change_if_log2", "2 to the power of the estimate. It is the fold change only if the matrix held " +
			"log2 values, which gxpipe cannot know. Then " + ratio},
		{"p", "The p-value of this gene alone, with no allowance for the number of genes."},
		{"p_bh", "p adjusted over this contrast's genes by Benjamini and Hochberg's method, as limma's adj.P.Val " +
			"and DESeq2's padj are. The two lists are not made from it."},
		{"broad_list", r.listMeaning(r.Results.Broad())},
		{"short_list", r.listMeaning(r.Results.Short())},
	}
}

// scaleName words the scale on which the genes were tested.
func (r *Run) scaleName() string {
	values := "the values"
	if r.Spec.Offset != 0 {
		values = fmt.Sprintf("the values plus %g", r.Spec.Offset)
	}
	switch {
	case r.Spec.Counts:
		return "in log2 counts per million"
	case r.Spec.Transform == choices.Log2:
		return "in log2 of " + values
	case r.Spec.Transform == choices.CubeRoot:
		return "in cube roots of " + values + ", which give no fold change"
	}
	return "on the matrix's own scale"
}

func (r *Run) listMeaning(list *selection.List) string {
	if list == nil {
		return "Empty, since this run made no draws."
	}
	return "The call of the " + list.Procedure.Name + " list: up, down or none. " + r.Promise(list).String()
}
