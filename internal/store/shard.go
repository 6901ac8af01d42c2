package store

import (
	"context"
	"encoding/json"
	"io"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/version"
	"github.com/gxpipe/gxpipe/internal/store/fitfile"
	"github.com/gxpipe/gxpipe/internal/store/outdir"
	"github.com/gxpipe/gxpipe/stats"
)

// The stages that write shards.
const (
	StatsStage   = "stats"
	PermuteStage = "permute"
)

// A Header is what a shard's file says of itself. Its keys are part of the stored format.
type Header struct {
	Stage        string          `json:"stage"`
	Version      string          `json:"version"` // Of the program.
	Shard        evidence.Shard  `json:"shard"`
	Genes        int             `json:"genes"`
	Options      json.RawMessage `json:"options"` // As they were given.
	Model        stats.Model     `json:"model"`
	Question     study.Question  `json:"question,omitzero"`
	Samples      []string        `json:"samples"`
	Libraries    []float64       `json:"libraries,omitempty"` // Of read counts.
	Replicates   evidence.Merger `json:"replicates,omitempty"`
	HoldsCounts  bool            `json:"holds_counts,omitempty"`
	Inputs       []ingest.File   `json:"inputs"`
	SymbolColumn string          `json:"symbol_column"`
	remarks.Log
	Unsound    bool     `json:"unsound,omitempty"`
	Annotation []string `json:"annotation"`

	// Of StatsStage: the columns of the sample sheet, for the checks and the report.
	Sheet []study.Variable `json:"sheet,omitempty"`

	// Of StatsStage: the number of genes with the largest RSS whose values are there.
	CalibrationGenes int `json:"calibration_genes,omitempty"`

	// Of StatsStage: the values of all genes are there too, for a second pass.
	AllValues bool `json:"all_values,omitempty"`

	// Of PermuteStage:
	Resampling   Resampling `json:"resampling,omitzero"`
	Relabellings int        `json:"relabellings,omitempty"`
	Complete     bool       `json:"complete,omitempty"`

	Path   string `json:"-"` // Where it was read from.
	Format int    `json:"-"` // The version of that file's format.
}

// Resampling holds the options of a permutation procedure, as they were given.
type Resampling struct {
	Method       string `json:"method,omitempty"`
	SingleStep   bool   `json:"single_step,omitempty"`
	K            int    `json:"k,omitempty"`
	Permutations int    `json:"permutations,omitempty"`
	Seed         uint64 `json:"seed,omitempty"`
}

// A ShardFile says where a shard goes, and what made it.
type ShardFile struct {
	Path    string
	Shard   evidence.Shard
	Options any // They are stored as JSON.
}

// WriteFits stores a shard of the genes, with the values that its quotas kept. If the evidence has a second pass,
// the file gets all values, so that it has one too.
func (f ShardFile) WriteFits(ctx context.Context, e *evidence.Evidence, calibrationGenes int) error {
	header := Header{Stage: StatsStage, CalibrationGenes: calibrationGenes, AllValues: e.Pass != nil, Sheet: e.Sheet}
	return f.write(ctx, header, e, func(writer *fitfile.Writer) error {
		return e.EachGene(ctx, func(gene int, values []float64) error {
			row := newRow(e, gene)
			row.Values = e.Values[gene]
			row.SetAllValues(values)
			return writer.Add(row)
		})
	})
}

// WriteHits stores a shard of the relabellings.
func (f ShardFile) WriteHits(ctx context.Context, p *evidence.Permuted, resampling Resampling) error {
	hits := p.Hits
	header := Header{Stage: PermuteStage, Resampling: resampling, Relabellings: hits.Relabellings, Complete: hits.Complete}
	return f.write(ctx, header, p.Evidence, func(writer *fitfile.Writer) error {
		for gene := range p.Evidence.Fits.Len() {
			row := newRow(p.Evidence, gene)
			row.Score = hits.Score[gene]
			row.RawHits = int64(hits.Raw[gene])
			row.AdjustedHits = int64(hits.Adjusted[gene])
			if err := writer.Add(row); err != nil {
				return err
			}
		}
		return nil
	})
}

// write completes the header with what both stages have, and writes it with the rows.
func (f ShardFile) write(
	ctx context.Context, h Header, e *evidence.Evidence, addRows func(*fitfile.Writer) error,
) error {
	options, err := json.Marshal(f.Options)
	if err != nil {
		return err
	}
	h.Version, h.Shard, h.Options = version.Number, f.Shard, options
	h.Genes, h.Model, h.Samples = e.Fits.Len(), e.Design.Model(), e.Samples
	h.Libraries, h.Question = e.Libraries, e.Question
	h.Replicates, h.HoldsCounts = e.Replicates, e.HoldsCounts
	h.Inputs, h.SymbolColumn, h.Log, h.Unsound = e.Inputs, e.SymbolColumn, e.Remarks, e.Unsound
	h.Annotation = (&ingest.Table{Columns: e.Genes.Annotation}).Names()

	return outdir.WriteFile(ctx, f.Path, study.Paths(e.Inputs), func(w io.Writer) error {
		writer, err := fitfile.NewWriter(w, h)
		if err != nil {
			return err
		}
		if err := addRows(writer); err != nil {
			return err
		}
		return writer.Close()
	})
}

func newRow(e *evidence.Evidence, gene int) fitfile.Row {
	row := fitfile.Row{Gene: e.Genes.Genes[gene], Row: int64(e.Genes.Rows[gene])}
	for _, column := range e.Genes.Annotation {
		row.Annotation = append(row.Annotation, column.Values[gene])
	}
	if mean, counted := e.MeanCounts[e.Genes.Rows[gene]]; counted {
		row.MeanCount = &mean
	}
	row.SetFit(new(e.Fits.At(gene)))
	return row
}
