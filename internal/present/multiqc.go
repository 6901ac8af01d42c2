package present

import (
	"crypto/sha256"
	"fmt"
	"html"
	"path/filepath"
	"strings"

	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/version"
)

// A multiQCTable is MultiQC's custom content. MultiQC puts its texts in a page as they are, so they must be escaped.
//
// MultiQC joins the tables of all runs into one. It keeps one row of each name, and the last run's description and
// headers. So a row's name must tell its run, and all that differs between runs must stand in the rows.
type multiQCTable struct {
	ID          string                    `json:"id"`
	Section     string                    `json:"section_name"`
	Description string                    `json:"description"`
	Plot        string                    `json:"plot_type"`
	Config      map[string]string         `json:"pconfig"`
	Headers     map[string]multiQCHeader  `json:"headers"`
	Rows        map[string]map[string]any `json:"data"`
}

type multiQCHeader struct {
	Description string `json:"description"`
	Format      string `json:"format,omitempty"`
}

// multiQC returns the counts of calls, with a row for each contrast.
func (r *Run) multiQC(design Design, folder string) multiQCTable {
	const wholeNumber = "{:,.0f}"
	table := multiQCTable{
		ID:          "gxpipe",
		Section:     "gxpipe",
		Description: "The genes that each list calls. A row is one contrast of one run.",
		Plot:        "table",
		Config:      map[string]string{"id": "gxpipe_calls", "title": "gxpipe: genes called", "col1_header": "Contrast"},
		Headers: map[string]multiQCHeader{
			"alpha":  {"The error rate that the lists keep", "{:g}"},
			"k":      {"The k-FWER is the chance of k or more false calls", wholeNumber},
			"design": {Description: "What was compared, and what up means"},
		},
		Rows: map[string]map[string]any{},
	}
	// A list that this run left out has its header too, for the runs that made it.
	for _, procedure := range selection.Procedures {
		header := multiQCHeader{procedure.Title + ", which controls the " + procedure.ErrorRate, wholeNumber}
		table.Headers[procedure.Name+" up"], table.Headers[procedure.Name+" down"] = header, header
	}
	for contrast, name := range design.Contrasts {
		row := map[string]any{
			"alpha":  r.Results.Rules.Alpha,
			"k":      r.Results.Rules.K,
			"design": html.EscapeString(design.Description + " " + Up(design.Model, design.Meaning)),
		}
		for _, list := range r.Results.Lists {
			row[list.Procedure.Name+" up"], row[list.Procedure.Name+" down"] = list.Count(contrast)
		}
		table.Rows[r.multiQCRowName(folder, contrast, name)] = row
	}
	return table
}

// multiQCRowName returns a name such as "3fa9c1d2-1 | liver | results | high_vs_none".
//
// MultiQC takes it for a file's name, and drops all before a slash or after a piece such as ".txt" or "_trimmed".
// So it has no slash, and starts with what no other row has: the run's code and the contrast's number.
func (r *Run) multiQCRowName(folder string, contrast int, name string) string {
	folders := strings.FieldsFunc(filepath.ToSlash(filepath.Clean(folder)), func(c rune) bool { return c == '/' })
	parts := []string{fmt.Sprintf("%s-%d", r.code(), contrast+1)}
	parts = append(parts, folders[max(len(folders)-2, 0):]...)
	parts = append(parts, strings.ReplaceAll(name, "/", "∕"))
	return html.EscapeString(strings.Join(parts, " | "))
}

// code tells runs apart that could differ in their counts: by the version, the command or an input's content.
// It leaves out the working folder, so that a rerun writes the same file anywhere.
func (r *Run) code() string {
	identity := version.Number + " " + r.Command
	for _, file := range r.Results.Evidence.Inputs {
		identity += " " + file.SHA256
	}
	digest := sha256.Sum256([]byte(identity))
	return fmt.Sprintf("%x", digest[:4])
}
