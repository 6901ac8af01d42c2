package store

import (
	"context"
	"encoding/json"
	"io"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/version"
	"github.com/gxpipe/gxpipe/internal/evidence"
	"github.com/gxpipe/gxpipe/internal/store/fitfile"
	"github.com/gxpipe/gxpipe/internal/store/outdir"
	"github.com/gxpipe/gxpipe/internal/study"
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
	Samples      []string        `json:"samples"`
	Inputs       []ingest.File   `json:"inputs"`
	SymbolColumn string          `json:"symbol_column"`
	remarks.Log
	Annotation []string `json:"annotation"`

	// Of StatsStage: the number of genes with the largest RSS whose values are there.
	CalibrationGenes int `json:"calibration_genes,omitempty"`

	// Of PermuteStage:
	Resampling   Resampling `json:"resampling,omitzero"`
	Relabellings int        `json:"relabellings,omitempty"`
	Complete     bool       `json:"complete,omitempty"`

	Path string `json:"-"` // Where it was read from.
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

// WriteFits stores a shard of the genes, with the values that its quotas kept.
func (f ShardFile) WriteFits(ctx context.Context, e *evidence.Evidence, calibrationGenes int) error {
	header := Header{Stage: StatsStage, CalibrationGenes: calibrationGenes}
	return f.write(ctx, header, e, func(gene int, row *fitfile.Row) { row.Values = e.Values[gene] })
}

// WriteHits stores a shard of the relabellings.
func (f ShardFile) WriteHits(ctx context.Context, p *evidence.Permuted, resampling Resampling) error {
	hits := p.Hits
	header := Header{Stage: PermuteStage, Resampling: resampling, Relabellings: hits.Relabellings, Complete: hits.Complete}
	return f.write(ctx, header, p.Evidence, func(gene int, row *fitfile.Row) {
		row.Score = hits.Score[gene]
		row.RawHits = int64(hits.Raw[gene])
		row.AdjustedHits = int64(hits.Adjusted[gene])
	})
}

// write stores what both stages have. finish completes each row.
func (f ShardFile) write(ctx context.Context, h Header, e *evidence.Evidence, finish func(int, *fitfile.Row)) error {
	options, err := json.Marshal(f.Options)
	if err != nil {
		return err
	}
	h.Version, h.Shard, h.Options = version.Number, f.Shard, options
	h.Genes, h.Model, h.Samples = len(e.Fits), e.Design.Model(), e.Samples
	h.Inputs, h.SymbolColumn, h.Log = e.Inputs, e.SymbolColumn, e.Remarks
	h.Annotation = (&ingest.Table{Columns: e.Genes.Annotation}).Names()

	rowOf := func(gene int) fitfile.Row {
		row := fitfile.Row{Gene: e.Genes.Genes[gene], Row: int64(e.Genes.Rows[gene])}
		for _, column := range e.Genes.Annotation {
			row.Annotation = append(row.Annotation, column.Values[gene])
		}
		row.SetFit(&e.Fits[gene])
		finish(gene, &row)
		return row
	}
	return outdir.WriteFile(ctx, f.Path, study.Paths(e.Inputs), func(w io.Writer) error {
		return fitfile.Write(w, h, h.Genes, rowOf)
	})
}
