package store

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/store/fitfile"
	"github.com/gxpipe/gxpipe/stats"
)

// LoadFits merges the shards of StatsStage, for a Spec that Wanted has returned.
func (j Job) LoadFits(ctx context.Context, wanted *spec.Spec) (*evidence.Evidence, error) {
	defer progress.Begin(ctx, "Merging the shards").End()
	calibrationGenes := selection.CalibrationGenes(wanted).Genes
	design, err := j.design()
	if err != nil {
		return nil, err
	}
	var shards []*evidence.Evidence
	for _, header := range j {
		complete := 0
		shard, err := header.load(ctx, design, func(row *fitfile.Row) {
			if row.Status == string(stats.Tested) && int(row.N) == len(header.Samples) {
				complete++
			}
		})
		if err != nil {
			return nil, err
		}
		if min(calibrationGenes, complete) > header.CalibrationGenes {
			return nil, refusal.Errorf("%s: the calibration at this --k and --alpha needs the values of %s, "+
				"and the file keeps %s; run gxpipe stats with them first",
				header.Path, words.Count(calibrationGenes, "gene"), words.Int(header.CalibrationGenes))
		}
		shards = append(shards, shard)
	}
	merged, whole := evidence.Merge(shards, wanted.Tests())
	if !whole {
		return nil, refusal.Errorf("%s: the shards hold no genes, or some twice; run gxpipe stats again", j[0].Path)
	}
	if j.hasAllValues() {
		merged.Pass = j.pass(merged.Genes.Rows)
	}
	j[0].noteFlaws(merged)
	return merged, nil
}

// pass reads the stored values, shard by shard. allRows has the input's row of each merged gene.
func (j Job) pass(allRows []int) evidence.Pass {
	return func(ctx context.Context, visit evidence.Visit) error {
		for _, header := range j {
			if err := header.eachBlock(ctx, allRows, visit); err != nil {
				return err
			}
		}
		return nil
	}
}

func (h *Header) eachBlock(ctx context.Context, allRows []int, visit evidence.Visit) error {
	const blockValues = 1 << 19
	var rows []int
	var values []float64
	handOn := func() error {
		genes, known := evidence.GenesAt(allRows, rows)
		if !known || len(genes) == 0 {
			return refusal.If(!known, "%s: it changed while gxpipe was reading it; run again", h.Path)
		}
		block := mat.NewDense(len(genes), len(h.Samples), values)
		rows, values = nil, nil
		return visit(genes, block)
	}
	err := h.eachRow(ctx, func(row *fitfile.Row) error {
		if row.Status == string(evidence.LowCount) {
			return nil
		}
		if !row.HasAllValues(len(h.Samples)) {
			return errors.New("a gene lacks its values")
		}
		rows = append(rows, int(row.Row))
		values = row.AppendAllValues(values)
		if len(values) < blockValues {
			return nil
		}
		return handOn()
	})
	if err != nil {
		return err
	}
	return handOn()
}

// LoadHits adds up the shards of PermuteStage.
func (j Job) LoadHits(ctx context.Context) (*evidence.Permuted, error) {
	design, err := j.design()
	if err != nil {
		return nil, err
	}
	var sum *evidence.Permuted
	for _, header := range j {
		hits := stats.Hits{Relabellings: header.Relabellings, Complete: header.Complete}
		e, err := header.load(ctx, design, func(row *fitfile.Row) {
			hits.Score = append(hits.Score, row.Score)
			hits.Raw = append(hits.Raw, int(row.RawHits))
			hits.Adjusted = append(hits.Adjusted, int(row.AdjustedHits))
		})
		if err != nil {
			return nil, err
		}
		shard := &evidence.Permuted{Evidence: e, Hits: hits}
		if sum == nil {
			sum = shard
		} else if !sum.Add(shard) {
			return nil, refusal.Errorf("%s: its genes are not the other shards'; run that stage again", header.Path)
		}
	}
	sum.Evidence.Index()
	j[0].noteFlaws(sum.Evidence)
	return sum, nil
}

func (j Job) design() (*stats.Design, error) {
	first := j[0]
	design, err := stats.NewDesign(first.Model)
	if err == nil && len(first.Samples) != first.Model.Samples {
		err = errors.New("it has other samples than the file")
	}
	if err == nil && !first.describesEachSample() {
		err = errors.New("its sample sheet or library sizes are those of other samples")
	}
	if err != nil {
		return nil, refusal.Errorf("%s: its design is not valid (%w); run that stage again", first.Path, err)
	}
	return design, nil
}

// describesEachSample reports whether the sheet's columns and the library sizes, where there are any, are whole.
func (h *Header) describesEachSample() bool {
	samples := len(h.Samples)
	for _, variable := range h.Sheet {
		if len(variable.Cells) != samples || variable.Numbers != nil && len(variable.Numbers) != samples {
			return false
		}
	}
	return h.Libraries == nil || len(h.Libraries) == samples
}

// load reads one shard's evidence, and shows each row to the caller too.
func (h *Header) load(ctx context.Context, design *stats.Design, show func(*fitfile.Row)) (*evidence.Evidence, error) {
	genes := new(ingest.Matrix)
	for _, name := range h.Annotation {
		genes.Annotation = append(genes.Annotation, ingest.Column{Name: name})
	}
	e := &evidence.Evidence{
		Study:      h.Study,
		Design:     design,
		Paired:     h.Options.Pair != "",
		Genes:      genes,
		Fits:       new(evidence.Fits),
		MeanCounts: map[int]float64{},
		Values:     evidence.Values{},
		Remarks:    h.Log,
	}
	err := h.eachRow(ctx, func(row *fitfile.Row) error {
		genes.Genes = append(genes.Genes, row.Gene)
		genes.Rows = append(genes.Rows, int(row.Row))
		for i, cell := range row.Annotation {
			genes.Annotation[i].Values = append(genes.Annotation[i].Values, cell)
		}
		if len(row.Values) > 0 {
			e.Values[e.Fits.Len()] = row.Values
		}
		if row.MeanCount != nil {
			e.MeanCounts[int(row.Row)] = *row.MeanCount
		}
		e.Fits.Add(new(row.Fit()))
		show(row)
		return nil
	})
	return e, err
}

// eachRow visits the shard's rows, and checks them against its header.
func (h *Header) eachRow(ctx context.Context, visit func(*fitfile.Row) error) error {
	step := progress.Begin(ctx, "Reading "+filepath.Base(h.Path))
	defer step.End()
	read := 0
	err := fitfile.Read(h.Path, new(Header), func(row *fitfile.Row) error {
		read++
		if read%1000 == 0 {
			step.Count(read, h.Genes)
		}
		valuesFit := len(row.Values) == 0 || len(row.Values) == len(h.Samples)
		if read > h.Genes || len(row.Annotation) != len(h.Annotation) || !valuesFit {
			return errors.New("its rows do not fit its header")
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		return visit(row)
	})
	return cmp.Or(ctx.Err(), err,
		refusal.If(read < h.Genes, "%s: it has %d of its %d genes; run that stage again", h.Path, read, h.Genes))
}
