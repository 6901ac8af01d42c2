package study

import (
	"fmt"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/choices"
)

// A listedContrast is a row of a contrasts file, as nf-core/differentialabundance has it.
type listedContrast struct {
	id, reference, target string
	model                 listedModel
}

// A listedModel is what contrasts must share to be tested together. Lists are separated by semicolons.
type listedModel struct{ variable, blocking, excludeColumn, excludeValues string }

// ContrastFile returns the path of the contrasts file, or "" if Contrasts names a family.
func (r Request) ContrastFile() string {
	if choices.Contrasts.Has(r.Contrasts) {
		return ""
	}
	return r.Contrasts
}

// readContrastFile returns the file's contrasts, or those of ContrastIDs.
func (r Request) readContrastFile() ([]listedContrast, ingest.File, error) {
	table, err := ingest.ReadSheet(r.Contrasts, ingest.Options{})
	if err != nil {
		return nil, ingest.File{}, fmt.Errorf("--contrasts must be %s or a contrasts file: %w",
			strings.Join(choices.Contrasts.Values(), ", "), err)
	}
	all, err := contrastRows(table)
	if err != nil {
		return nil, table.File, err
	}
	ids := contrastIDs(all)
	if repeated := names.Repeated(ids); len(repeated) > 0 {
		return nil, table.File, refusal.Errorf("%s: the ids %s are repeated; give each contrast its own",
			r.Contrasts, words.List(repeated))
	}
	if len(r.ContrastIDs) == 0 {
		return all, table.File, nil
	}
	var chosen []listedContrast
	for _, id := range r.ContrastIDs {
		row, err := names.FindLevel("contrast", id, ids)
		if err != nil {
			return nil, table.File, refusal.Errorf("%s: %w", r.Contrasts, err)
		}
		chosen = append(chosen, all[row])
	}
	return chosen, table.File, nil
}

func contrastRows(table *ingest.Table) ([]listedContrast, error) {
	required := map[string][]string{}
	for _, name := range []string{"id", "variable", "reference", "target"} {
		cells, err := requiredCells(table, name)
		if err != nil {
			return nil, err
		}
		required[name] = cells
	}
	contrasts := make([]listedContrast, table.Rows())
	for row := range contrasts {
		contrasts[row] = listedContrast{
			id:        required["id"][row],
			reference: required["reference"][row],
			target:    required["target"][row],
			model: listedModel{
				variable:      required["variable"][row],
				blocking:      optionalCell(table, "blocking", row),
				excludeColumn: optionalCell(table, "exclude_samples_col", row),
				excludeValues: optionalCell(table, "exclude_samples_values", row),
			},
		}
	}
	return contrasts, nil
}

func requiredCells(table *ingest.Table, name string) ([]string, error) {
	column, err := table.Find(name)
	if err != nil {
		return nil, err
	}
	cells := table.Columns[column].Values
	for row, cell := range cells {
		if cell == "" {
			return nil, refusal.Errorf("%s: the cell is empty; "+
				"every contrast needs an id, a variable, a reference and a target", table.Place(row, column))
		}
	}
	return cells, nil
}

// optionalCell returns "" for a missing value, and for a column that the table lacks.
func optionalCell(table *ingest.Table, name string, row int) string {
	column, err := table.Find(name)
	if err != nil || names.Missing(table.Columns[column].Values[row]) {
		return ""
	}
	return table.Columns[column].Values[row]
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
