package study

import (
	"fmt"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
)

// A listedContrast is a row of a contrasts file, as nf-core/differentialabundance has it.
type listedContrast struct {
	id, reference, target string
	expression            string // In the coefficients of the model's formula, in place of a reference and a target.
	model                 listedModel
}

// A listedModel is what contrasts must share to be tested together. Lists are separated by semicolons.
type listedModel struct{ variable, formula, blocking, excludeColumn, excludeValues string }

// ContrastFile returns the path of the contrasts file, or "" if Contrasts names a family.
func (r Request) ContrastFile() string {
	if choices.Contrasts.Has(r.Contrasts) {
		return ""
	}
	return r.Contrasts
}

// readContrastFile returns the file's contrasts, or those of ContrastIDs, and the table that they were read from.
func (r Request) readContrastFile() ([]listedContrast, *ingest.Table, error) {
	table, err := ingest.ReadSheet(r.Contrasts, ingest.Options{})
	if err != nil {
		return nil, nil, fmt.Errorf("--contrasts must be %s or a contrasts file: %w",
			strings.Join(choices.Contrasts.Values(), ", "), err)
	}
	warnOfUnusedColumns(table)
	all := make([]listedContrast, table.Rows())
	for row := range all {
		all[row], err = contrastRow(table, row)
		if err != nil {
			return nil, nil, err
		}
	}
	ids := contrastIDs(all)
	if repeated := names.Repeated(ids); len(repeated) > 0 {
		return nil, nil, refusal.Errorf("%s: the ids %s are repeated; give each contrast its own",
			r.Contrasts, words.List(repeated))
	}
	if len(r.ContrastIDs) == 0 {
		return all, table, nil
	}
	var chosen []listedContrast
	for _, id := range r.ContrastIDs {
		row, err := names.FindLevel("contrast", id, ids)
		if err != nil {
			return nil, nil, refusal.Errorf("%s: %w", r.Contrasts, err)
		}
		chosen = append(chosen, all[row])
	}
	return chosen, table, nil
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
