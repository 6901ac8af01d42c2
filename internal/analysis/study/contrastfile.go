package study

import (
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/study/internal/formula"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A listedContrast is a row of a contrasts file, as nf-core/differentialabundance has it.
type listedContrast struct {
	id, reference, target string
	expression            string // In the coefficients of the model's formula, in place of a reference and a target.
	model                 listedModel
}

// A listedModel is what contrasts must share to be tested together. Lists are separated by semicolons.
type listedModel struct{ variable, formula, blocking, excludeColumn, excludeValues string }

// listedContrasts returns the contrasts of a file, or those of them that --contrast-id names.
func listedContrasts(table *ingest.Table, wanted []string) (_ []listedContrast, err error) {
	all := make([]listedContrast, table.Rows())
	for row := range all {
		all[row], err = contrastRow(table, row)
		if err != nil {
			return nil, err
		}
	}
	ids := contrastIDs(all)
	if repeated := names.Repeated(ids); len(repeated) > 0 {
		return nil, refusal.Errorf("%s: the ids %s are repeated; give each contrast its own",
			table.File.Path, words.List(repeated))
	}
	if len(wanted) == 0 {
		return all, nil
	}
	var chosen []listedContrast
	for _, id := range wanted {
		row, err := names.FindLevel("contrast", id, ids)
		if err != nil {
			return nil, refusal.Errorf("%s: %w", table.File.Path, err)
		}
		chosen = append(chosen, all[row])
	}
	return chosen, nil
}

func contrastIDs(contrasts []listedContrast) []string {
	ids := make([]string, len(contrasts))
	for i, contrast := range contrasts {
		ids[i] = contrast.id
	}
	return ids
}

func semicolonList(text string) []string {
	var items []string
	for item := range strings.SplitSeq(text, ";") {
		item = strings.TrimSpace(item)
		if item != "" {
			items = append(items, item)
		}
	}
	return items
}

// contrastColumns are those that a contrasts file may have. The last few only describe a contrast to its reader.
var contrastColumns = []string{
	"id", "variable", "reference", "target", "blocking", "blocking_factors", "formula", "make_contrasts_str",
	"exclude_samples_col", "exclude_samples_values", "description", "comment", "note", "notes", "name", "label",
}

// unusedColumns returns those that could hold a model which would otherwise be ignored in silence.
func unusedColumns(table *ingest.Table) (unused []string) {
	for _, column := range table.Columns {
		isFilled := slices.ContainsFunc(column.Values, func(cell string) bool { return !names.Missing(cell) })
		if isFilled && column.Name != "" && !slices.Contains(contrastColumns, strings.ToLower(column.Name)) {
			unused = append(unused, column.Name)
		}
	}
	return unused
}

// contrastRow reads a row. If it has a formula, that is its whole model.
func contrastRow(table *ingest.Table, row int) (listedContrast, error) {
	cell := func(name string) string { return rawCell(table, name, row) }
	optional := func(name string) string { return optionalCell(table, name, row) }
	contrast := listedContrast{
		id:         cell("id"),
		expression: optional("make_contrasts_str"),
		model: listedModel{
			formula:       strings.Join(strings.Fields(optional("formula")), " "),
			blocking:      joinLists(optional("blocking"), optional("blocking_factors")),
			excludeColumn: optional("exclude_samples_col"),
		},
	}
	if contrast.model.excludeColumn != "" {
		contrast.model.excludeValues = cell("exclude_samples_values") // They may be null or NA.
	}
	if contrast.model.excludeColumn == "" && optional("exclude_samples_values") != "" {
		return contrast, refusal.Errorf("%s: the contrast %s has exclude_samples_values, but no exclude_samples_col "+
			"to say where they are; add it", table.File.Path, words.Quote(contrast.id))
	}
	if contrast.model.formula == "" && contrast.expression == "" {
		contrast.model.variable = cell("variable")
		contrast.reference, contrast.target = cell("reference"), cell("target")
		return contrast, requireCells(table, row, "id", "variable", "reference", "target")
	}
	if err := requireCells(table, row, "id"); err != nil {
		return contrast, err
	}
	err := contrast.settleFormula()
	if err == nil {
		err = contrast.checkDirection(cell("variable"), cell("reference"), cell("target"))
	}
	if err != nil {
		return contrast, refusal.Errorf("%s: the contrast %s: %w", table.File.Path, words.Quote(contrast.id), err)
	}
	return contrast, nil
}

// joinLists returns the items of both lists, each once.
func joinLists(first, second string) string {
	if first == "" || second == "" {
		return first + second
	}
	items, _ := names.Distinct(semicolonList(first + ";" + second))
	return strings.Join(items, ";")
}

// checkDirection refuses an expression that plainly tests the reverse of its row's reference and target.
func (c *listedContrast) checkDirection(variable, reference, target string) error {
	expression := strings.ReplaceAll(c.expression, " ", "")
	referenceAlone := variable + reference
	referenceMinusTarget := referenceAlone + "-" + variable + target
	if reference == "" || expression != referenceAlone && expression != referenceMinusTarget {
		return nil
	}
	return refusal.Errorf("its reference is %s, but make_contrasts_str, %s, takes that for the target; "+
		"correct one of them", words.Quote(reference), words.Quote(c.expression))
}

// settleFormula checks the formula, and drops the blocks that it has already.
func (c *listedContrast) settleFormula() error {
	switch {
	case c.model.formula == "":
		return refusal.Errorf("make_contrasts_str names the coefficients of a formula, but there is none; " +
			"add one, or give only variable, reference and target")
	case c.expression == "":
		return refusal.Errorf("it has a formula, but no make_contrasts_str to say which coefficients to test; " +
			"add that, or remove the formula and list its other columns under blocking")
	case strings.Contains(c.id, "="):
		return refusal.Errorf("an id that goes with a formula cannot hold =; rename it")
	}
	parsed, err := formula.Parse(c.model.formula)
	if err != nil {
		return refusal.Errorf("its formula: %w", err)
	}
	inFormula := func(block string) bool {
		isBlock := func(variable formula.Variable) bool { return strings.EqualFold(variable.Column, block) }
		return slices.ContainsFunc(parsed.Variables, isBlock)
	}
	c.model.blocking = strings.Join(slices.DeleteFunc(semicolonList(c.model.blocking), inFormula), ";")
	return nil
}

func requireCells(table *ingest.Table, row int, columns ...string) error {
	for _, name := range columns {
		column, err := table.Find(name)
		if err != nil {
			return err
		}
		if table.Columns[column].Values[row] == "" {
			return refusal.Errorf("%s: the cell is empty; every contrast needs an id, a variable, a reference "+
				"and a target, or an id, a formula and make_contrasts_str", table.Place(row, column))
		}
	}
	return nil
}

// rawCell returns "" for a column that the table lacks.
func rawCell(table *ingest.Table, name string, row int) string {
	column, err := table.Find(name)
	if err != nil {
		return ""
	}
	return table.Columns[column].Values[row]
}

// optionalCell returns "" for a missing value too.
func optionalCell(table *ingest.Table, name string, row int) string {
	cell := rawCell(table, name, row)
	if names.Missing(cell) {
		return ""
	}
	return cell
}
