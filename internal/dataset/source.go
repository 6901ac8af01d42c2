package dataset

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"sync"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/spec"
)

// A source is the files of a matrix. Its first reading uses the reader that matched the samples, and later ones reopen.
type source struct {
	paths    []string
	options  ingest.Options
	sheet    *ingest.Table // As its own file has it, or nil.
	ownSheet *ingest.Table // That which gxpipe normalize carried along. It serves if there is no other.

	first  *ingest.Reader
	isRead bool
}

// nextBlock is how a reader is asked for rows: a block at a time, or all at once.
type nextBlock func(*ingest.Reader) (*ingest.Matrix, error)

func (s *source) readSheet(wanted *spec.Spec, options ingest.Options) (err error) {
	if wanted.Samples != "" {
		options.Worksheet = wanted.SamplesWorksheet
		s.sheet, err = ingest.ReadSheet(wanted.Samples, options)
	}
	return err
}

func (s *source) open() (*ingest.Reader, error) {
	return ingest.Open(s.paths, cmp.Or(s.sheet, s.ownSheet), s.options)
}

func (s *source) canReopen() bool {
	return !IsPiped(s.paths...) && !IsPiped(s.options.Transcripts)
}

// IsPiped reports whether any of some paths can be read only once.
func IsPiped(paths ...string) bool {
	return slices.ContainsFunc(paths, func(path string) bool {
		info, err := os.Stat(path)
		return path == "-" || err == nil && !info.Mode().IsRegular() && !info.IsDir()
	})
}

// read visits the rows. It refuses files that have changed since the first reading.
func (s *source) read(ctx context.Context, next nextBlock, visit func(*ingest.Matrix) error) error {
	if !s.isRead {
		s.isRead = true
		return s.drain(ctx, s.first, next, visit)
	}
	reader, err := s.open()
	if err != nil {
		return err
	}
	defer reader.Close()
	if !slices.Equal(reader.Samples, s.first.Samples) {
		return Changed(s.paths[0])
	}
	err = s.drain(ctx, reader, next, visit)
	if err == nil && !slices.Equal(Hashes(reader.Files), Hashes(s.first.Files)) {
		return Changed(s.paths[0])
	}
	return err
}

// Changed is the refusal of a file whose second reading differs from its first.
func Changed(name string) error {
	return refusal.Errorf("%s: it changed while gxpipe was reading it; run again once it is complete", name)
}

// drain reads one block ahead, so that reading overlaps the work on the last block.
func (s *source) drain(ctx context.Context, reader *ingest.Reader, next nextBlock, visit func(*ingest.Matrix) error) error {
	step := progress.Begin(ctx, "Reading genes")
	defer step.End()
	var (
		ahead    *ingest.Matrix
		aheadErr error
		reading  sync.WaitGroup
	)
	readAhead := func() { ahead, aheadErr = next(reader) }
	defer reading.Wait()

	done, total := 0, reader.Genes/max(s.options.Shards, 1)
	for readAhead(); ; reading.Wait() {
		block, err := ahead, aheadErr
		if errors.Is(err, io.EOF) || err == nil && block == nil {
			return nil
		}
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		reading.Go(readAhead)
		done += len(block.Genes)
		if err := visit(block); err != nil {
			return err
		}
		step.Count(done, total)
	}
}
