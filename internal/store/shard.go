package store

import (
	"context"
	"encoding/json"
	"io"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/version"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/spec"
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
	Stage   string        `json:"stage"`
	Version string        `json:"version"` // Of the program.
	Shard   dataset.Shard `json:"shard"`
	Genes   int           `json:"genes"`
	Options *spec.Spec    `json:"options"` // As they were given.
	Model   stats.Model   `json:"model"`
	evidence.Study
	remarks.Log
	Annotation []string `json:"annotation"`

	// Of StatsStage:
	CalibrationGenes int  `json:"calibration_genes,omitempty"` // Those with the largest RSS whose values are there.
	AllValues        bool `json:"all_values,omitempty"`        // Those of all genes are there too, for a second pass.

	// Of PermuteStage:
	Relabellings int             `json:"relabellings,omitempty"`
	Complete     bool            `json:"complete,omitempty"`
	Resampling   json.RawMessage `json:"resampling,omitempty"` // Before version 3, the options of the permutations.

	Path   string `json:"-"` // Where it was read from.
	Format int    `json:"-"` // The version of that file's format.

	lacksWelchF bool // Wanted has found that, and screens by Bonferroni's test instead.
}

// A ShardFile says where a shard goes, what made it, and what the user was told.
type ShardFile struct {
	Path    string
	Shard   dataset.Shard
	Spec    *spec.Spec
	Remarks remarks.Log
}

// WriteFits stores a shard of the genes, with the values that its quotas kept. If the evidence has a second pass,
// the file gets all values, so that it has one too.
func (f ShardFile) WriteFits(ctx context.Context, e *evidence.Evidence, calibrationGenes int) error {
	header := Header{Stage: StatsStage, CalibrationGenes: calibrationGenes, AllValues: e.Pass != nil}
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
func (f ShardFile) WriteHits(ctx context.Context, p *evidence.Permuted) error {
	hits := p.Hits
	header := Header{Stage: PermuteStage, Relabellings: hits.Relabellings, Complete: hits.Complete}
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
	h.Version, h.Shard, h.Options, h.Log = version.Number, f.Shard, f.Spec, f.Remarks
	h.Genes, h.Model, h.Study = e.Fits.Len(), e.Design.Model(), e.Study
	h.Annotation = (&ingest.Table{Columns: e.Genes.Annotation}).Names()

	return outdir.WriteFile(ctx, f.Path, dataset.Paths(e.Inputs), func(w io.Writer) error {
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
