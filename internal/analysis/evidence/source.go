package evidence

import (
	"cmp"
	"context"
	"errors"
	"io"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/stats"
)

// A source hands out a study's genes in processed blocks.
type source struct {
	study      *study.Study
	processing Processing
	design     *stats.Design // The study's, until whiten has added to it.
	remarks    remarks.Log
	unsound    bool

	// Once counts are processed:
	libraries  []float64
	meanCounts map[int]float64
}

// A block is some genes with their processed values. A block of filtered genes has no Values.
type block struct {
	*ingest.Matrix
	// With --counts, what the values were made from:
	counts    *mat.Dense
	libraries []float64
}

func newSource(s *study.Study, processing Processing) *source {
	return &source{study: s, processing: processing.Pending(), design: s.Design}
}

// each visits the reader's genes. It streams them, unless a step of the processing needs them all at once.
func (s *source) each(ctx context.Context, reader *ingest.Reader, tell Progress, visit func(block) error) error {
	step := progress.Begin(ctx, "Reading genes")
	defer step.End()
	read := reader.Next
	if s.processing.NeedsAllGenes() {
		read = reader.ReadAll
	}
	total := reader.Genes / max(s.study.Input.Files.Reading.Shards, 1)
	next, stop := readAhead(read)
	defer stop()

	count, done := tell.Of(step), 0
	for {
		genes, err := next()
		if errors.Is(err, io.EOF) || err == nil && genes == nil {
			return nil
		}
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		done += len(genes.Genes)
		if err := s.process(ctx, genes, visit); err != nil {
			return err
		}
		count(done, total)
	}
}

// evidence describes the study once it is read. genes is nil for a shard that has none.
func (s *source) evidence(genes *ingest.Matrix, fits *Fits) *Evidence {
	return &Evidence{
		Design:       s.design,
		Question:     s.study.Question,
		Paired:       s.study.Paired,
		MeanIsTested: s.study.MeanIsTested,
		Samples:      s.study.Samples,
		Libraries:    s.libraries,
		MeanCounts:   s.meanCounts,
		Replicates:   cmp.Or(s.merger(), s.processing.Done.Replicates),
		HoldsCounts:  s.study.Input.HoldsCounts() || s.processing.Done.OfCounts,
		Genes:        cmp.Or(genes, new(ingest.Matrix)),
		SymbolColumn: s.study.Input.Reader.SymbolColumn,
		Fits:         fits,
		Sheet:        s.study.Variables(),
		Inputs:       s.study.Files(),
		Remarks:      s.allRemarks(),
		Unsound:      s.unsound,
	}
}

func (s *source) allRemarks() remarks.Log {
	log := remarks.Join(s.study.Remarks(), s.remarks)
	onlyTransformed := s.processing.Transform != "" && s.processing.Normalize == ""
	if s.study.Input.HoldsCounts() && onlyTransformed {
		log.Warnf("the files hold read counts, and a transform leaves differences of depth in them; " +
			"use --counts in its place")
	}
	return log
}

// readAhead reads one block ahead, so that reading overlaps the work on the last block.
// stop waits for the read under way.
func readAhead(read func() (*ingest.Matrix, error)) (next func() (*ingest.Matrix, error), stop func()) {
	var (
		ahead    *ingest.Matrix
		aheadErr error
		reading  sync.WaitGroup
	)
	start := func() {
		reading.Go(func() { ahead, aheadErr = read() })
	}
	next = func() (*ingest.Matrix, error) {
		reading.Wait()
		genes, err := ahead, aheadErr
		if genes != nil && err == nil {
			start()
		}
		return genes, err
	}
	start()
	return next, reading.Wait
}

// A Whole is a processed matrix, all in memory.
type Whole struct {
	Kept     *ingest.Matrix // The genes that pass the filter, with their values.
	Filtered *ingest.Matrix // The others, without values.
	Remarks  remarks.Log

	Replicates Merger
}

// ReadWhole reads and processes all genes of a study.
func ReadWhole(ctx context.Context, s *study.Study, processing Processing, tell Progress) (*Whole, error) {
	return newSource(s, processing).whole(ctx, tell)
}

func (s *source) whole(ctx context.Context, tell Progress) (*Whole, error) {
	whole := &Whole{Filtered: new(ingest.Matrix)}
	var kept []*ingest.Matrix
	err := s.each(ctx, s.study.Input.Reader, tell, func(b block) error {
		if b.Values == nil {
			whole.Filtered = b.Matrix
		} else {
			kept = append(kept, b.Matrix)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	whole.Kept, whole.Remarks = ingest.Concatenate(kept), s.allRemarks()
	whole.Replicates = s.merger()
	return whole, nil
}
