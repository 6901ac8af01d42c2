package workflows

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

// A study is an open matrix with its model. It hands out processed blocks of genes.
type study struct {
	Input
	Processing
	Remarks

	reader     *ingest.Reader
	sheet      *ingest.Table // As given by --samples.
	otherFiles []ingest.File
	model      stats.Model
	columns    []int    // The reader's samples that the model keeps.
	samples    []string // Their names.
	shard      Shard
}

// A block is some genes with their processed values. Those of filtered genes are nil.
type block struct {
	*ingest.Matrix
	// With --counts:
	counts    *mat.Dense
	libraries []float64
}

// openMatrix opens the sheet and the matrix.
func openMatrix(in Input, shard Shard) (sheet *ingest.Table, reader *ingest.Reader, err error) {
	if err := in.check(); err != nil {
		return nil, nil, err
	}
	opt := in.ingestOptions()
	if in.Samples != "" {
		opt.Worksheet = in.SamplesWorksheet
		if sheet, err = ingest.ReadSheet(in.Samples, opt); err != nil {
			return nil, nil, err
		}
	}
	opt.Worksheet, opt.Shard, opt.Shards = in.Worksheet, shard.Index, shard.Count
	reader, err = ingest.Open(in.Matrix, sheet, opt)
	return sheet, reader, err
}

// openStudy opens the input, and makes the model. tested says that it must be one that can be tested.
func openStudy(in Input, d Design, p Processing, shard Shard, tested bool) (_ *study, err error) {
	if err := cmp.Or(d.check(), p.check(d)); err != nil {
		return nil, err
	}
	s := &study{Input: in, Processing: p, Remarks: newRemarks(), shard: shard}
	if needsAllGenes(s.Input, s.Processing) {
		shard = Shard{}
	}
	m := modeller{Design: d, remarks: &s.Remarks}
	if d.contrastFile() != "" {
		file, err := m.useContrasts()
		if s.otherFiles = append(s.otherFiles, file); err != nil {
			return nil, err
		}
	}
	if s.sheet, s.reader, err = openMatrix(in, shard); err != nil {
		return nil, err
	}
	m.sheet, m.samples = s.reader.Sheet, s.reader.Samples
	if s.model, err = m.model(tested); err != nil {
		s.reader.Close()
		return nil, err
	}
	s.columns, s.samples = m.kept, series.Pick(s.reader.Samples, m.kept)
	return s, nil
}

// design factors the study's model.
func (s *study) design() (*stats.Design, error) {
	design, err := stats.NewDesign(s.model)
	if err != nil {
		for _, warning := range s.Warnings { // They often hold the cause.
			err = fmt.Errorf("%w\n  Note that %s", err, warning)
		}
		return nil, refusal.Errorf("%s: %w", cmp.Or(s.Samples, s.Matrix[0]), err)
	}
	return design, nil
}

func needsAllGenes(in Input, p Processing) bool {
	return p.Counts || p.Normalize != "" || in.MergeDuplicates != ""
}

// each visits the processed genes. It streams them, unless a step needs them all; then a shard sees them all too.
func (s *study) each(ctx context.Context, progress Progress, visit func(block) error) error {
	next, total := s.reader.Next, s.reader.Genes/max(s.shard.Count, 1)
	if needsAllGenes(s.Input, s.Processing) {
		next, total = s.reader.ReadAll, s.reader.Genes
	}
	next, stop := readAhead(next)
	defer stop()
	for done := 0; ; {
		m, err := next()
		if errors.Is(err, io.EOF) || err == nil && m == nil {
			break
		}
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		done += len(m.Genes)
		if err := s.process(m, visit); err != nil {
			return err
		}
		progress.report("Reading genes", done, total)
	}
	// How the files were read is told before what was made of them.
	later := s.Remarks
	s.Remarks = newRemarks()
	if s.sheet != nil {
		s.add(s.sheet.Remarks)
	}
	s.add(s.reader.Remarks)
	s.add(ingest.Remarks(later))
	return nil
}

// readAhead reads one block ahead, so that reading overlaps the work on the last block. stop waits for the read under way.
func readAhead(read func() (*ingest.Matrix, error)) (next func() (*ingest.Matrix, error), stop func()) {
	var (
		m       *ingest.Matrix
		err     error
		reading sync.WaitGroup
	)
	start := func() { reading.Go(func() { m, err = read() }) }
	start()
	return func() (*ingest.Matrix, error) {
		reading.Wait()
		block, blockErr := m, err
		if block != nil && blockErr == nil {
			start()
		}
		return block, blockErr
	}, reading.Wait
}

// whole returns all genes that pass the filter as one matrix, and the others without values.
func (s *study) whole(ctx context.Context, progress Progress) (kept, filtered *ingest.Matrix, err error) {
	var blocks []*ingest.Matrix
	filtered = new(ingest.Matrix)
	err = s.each(ctx, progress, func(b block) error {
		if b.Values == nil {
			filtered = b.Matrix
		} else {
			blocks = append(blocks, b.Matrix)
		}
		return nil
	})
	return ingest.Concatenate(blocks), filtered, err
}

// files describes the input, once it is read.
func (s *study) files() []ingest.File {
	files := slices.Clone(s.reader.Files)
	if s.sheet != nil {
		files = append(files, s.sheet.File)
	}
	return append(files, s.otherFiles...)
}

func paths(files []ingest.File) []string {
	all := make([]string, len(files))
	for i, f := range files {
		all[i] = f.Path
	}
	return all
}
