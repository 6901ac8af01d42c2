package present

import (
	"bufio"
	"cmp"
	"crypto/sha256"
	"fmt"
	"html"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/biogo/biogo/io/featio/bed"
	"github.com/biogo/biogo/seq"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/base/version"
	"github.com/gxpipe/gxpipe/internal/files"
)

// The files that other programs read: GSEA and genome browsers.

// addRankings adds each contrast's t statistics as GSEA reads them: by id, and by symbol if there are any.
// The rows of one symbol get their mean.
func (r *Run) addRankings(folder *files.Set, contrasts, ids []string) {
	for contrast, name := range names.ForFiles(contrasts) {
		statistics := func() []float64 { return r.Results.OfContrast(r.Results.Tests.T, contrast) }
		folder.Add("rnk/"+name+".rnk", func(w io.Writer) error { return writeRanking(w, ids, statistics()) })
		if r.Labels.Symbols != nil {
			folder.Add("rnk/symbols/"+name+".rnk", func(w io.Writer) error {
				symbols, means := meansByName(onOneLine(r.Labels.Symbols), statistics())
				return writeRanking(w, symbols, means)
			})
		}
	}
}

func writeRanking(w io.Writer, ids []string, t []float64) error {
	genes := sorted.Descending(t)
	table := export.Table{Rows: len(genes), NoHeader: true, Columns: []export.Column{
		export.Text("gene", func(row int) (string, bool) { return ids[genes[row]], true }),
		export.Number("t", func(row int) float64 { return t[genes[row]] }),
	}}
	_, err := table.Write(w, export.TSV)
	return err
}

// meansByName passes over the rows that have no name or no value.
func meansByName(rowNames []string, values []float64) (distinct []string, means []float64) {
	named := series.Where(len(values), func(row int) bool { return !math.IsNaN(values[row]) && !names.MissingSymbol(rowNames[row]) })
	distinct, codes := names.Distinct(series.Pick(rowNames, named))
	for _, rows := range series.Members(codes, len(distinct)) {
		means = append(means, series.Mean(series.Pick(values, series.Pick(named, rows))))
	}
	return distinct, means
}

var strands = map[string]seq.Strand{"+": seq.Plus, "-": seq.Minus}

// writeBED writes the calls whose genes have a position, sorted by it. A name is gene|contrast|procedure|direction.
func (r *Run) writeBED(w io.Writer) error {
	var features []*bed.Bed6
	for _, call := range r.calls() {
		gene := r.Labels.Annotated[call.gene]
		if gene.Start <= 0 || gene.Chromosome == "" {
			continue
		}
		contrast := r.Results.Contrasts[call.contrast].Name
		name := strings.Join([]string{r.Labels.IDs[call.gene], contrast, call.list.Procedure.Name, call.direction()}, "|")
		features = append(features, &bed.Bed6{
			Chrom:      withoutSpaces(gene.Chromosome),
			ChromStart: gene.Start - 1, // BED counts from 0.
			ChromEnd:   gene.End,
			FeatName:   withoutSpaces(name),
			FeatStrand: strands[gene.Strand],
		})
	}
	slices.SortStableFunc(features, func(a, b *bed.Bed6) int {
		return cmp.Or(strings.Compare(a.Chrom, b.Chrom), a.ChromStart-b.ChromStart)
	})

	buffer := bufio.NewWriter(w)
	writer, err := bed.NewWriter(buffer, 6)
	if err != nil {
		return err
	}
	for _, feature := range features {
		if _, err := writer.Write(feature); err != nil {
			return err
		}
	}
	return buffer.Flush()
}

func withoutSpaces(text string) string { return strings.Join(strings.Fields(text), "_") }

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
func (r *Run) multiQC() multiQCTable {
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
		header := multiQCHeader{procedure.Title + ", which controls the " + string(procedure.ErrorRate), wholeNumber}
		table.Headers[procedure.Name+" up"], table.Headers[procedure.Name+" down"] = header, header
	}
	for contrast, name := range ContrastNames(r.Evidence) {
		row := map[string]any{
			"alpha":  r.Spec.Alpha,
			"k":      r.Spec.K,
			"design": html.EscapeString(Description(r.Evidence) + " " + r.up()),
		}
		for _, list := range r.Results.Lists {
			row[list.Procedure.Name+" up"], row[list.Procedure.Name+" down"] = list.Count(contrast)
		}
		table.Rows[r.multiQCRowName(contrast, name)] = row
	}
	return table
}

// multiQCRowName returns a name such as "3fa9c1d2-1 | liver | results | high_vs_none".
//
// MultiQC takes it for a file's name, and drops all before a slash or after a piece such as ".txt" or "_trimmed".
// So it has no slash, and starts with what no other row has: the run's code and the contrast's number.
func (r *Run) multiQCRowName(contrast int, name string) string {
	folders := strings.FieldsFunc(filepath.ToSlash(filepath.Clean(r.Spec.Out)), func(c rune) bool { return c == '/' })
	parts := []string{fmt.Sprintf("%s-%d", r.code(), contrast+1)}
	parts = append(parts, folders[max(len(folders)-2, 0):]...)
	parts = append(parts, strings.ReplaceAll(name, "/", "∕"))
	return html.EscapeString(strings.Join(parts, " | "))
}

// code tells runs apart that could differ in their counts: by the version, the command or an input's content.
// It leaves out the working folder, so that a rerun writes the same file anywhere.
func (r *Run) code() string {
	identity := version.Number + " " + r.Spec.Command()
	for _, file := range r.Evidence.Inputs {
		identity += " " + file.SHA256
	}
	digest := sha256.Sum256([]byte(identity))
	return fmt.Sprintf("%x", digest[:4])
}
