package dataset

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
)

// Limits say how much of a matrix is wanted, and how much is too much.
type Limits struct {
	Shard Shard
	// CheckSize is told that there are at least so many genes and samples. Its error ends the reading. It may be nil.
	CheckSize func(genes, samples int) error
}

// Open reads the files that a Spec names, all but the matrix's values. Each is read once, so any may be a pipe.
func Open(ctx context.Context, wanted *spec.Spec, limits Limits) (*Dataset, error) {
	defer progress.Begin(ctx, "Opening the study").End()
	d := &Dataset{Name: wanted.Matrix[0]}
	if len(wanted.Matrix) > 1 {
		d.Name = "the joined matrix"
	}
	var err error
	d.Knowledge, err = ReadKnowledge(ctx, wanted)
	if err != nil {
		return nil, err
	}
	d.Contrasts, err = ReadContrasts(wanted)
	if err != nil {
		return nil, err
	}
	d.History, err = readHistory(wanted)
	if err != nil {
		return nil, err
	}
	rest, err := d.History.Remaining(wanted)
	if err != nil {
		return nil, err
	}

	options := readingOptions(rest).WithContext(ctx)
	options.CheckSize = limits.CheckSize
	d.source = &source{paths: wanted.Matrix, ownSheet: d.History.ownSheet}
	if err := d.source.readSheet(rest, options); err != nil {
		return nil, err
	}
	d.Shard, d.HasAllShards = limits.Shard, limits.Shard.Count > 1 && rest.NeedsAllGenes()
	if !d.HasAllShards {
		options.Shard, options.Shards = limits.Shard.Index, limits.Shard.Count
	}
	d.source.options = options
	reader, err := d.source.open()
	if err != nil {
		return nil, err
	}
	d.source.first = reader
	d.Samples, d.Sheet, d.SampleColumn = reader.Samples, reader.Sheet, reader.SampleColumn
	d.SymbolColumn, d.Rows = reader.SymbolColumn, reader.Genes
	d.mayRepeatSteps = IsPiped(wanted.Matrix...) && (rest.Counts || rest.Transform != "")
	d.HoldsCounts = reader.HoldsCounts() || d.History.stillHoldsCounts()
	d.Excluded, _ = names.Distinct(slices.Concat(d.History.Done.Exclude, wanted.Exclude))
	return d, nil
}

// ReadContrasts reads the contrasts file. It returns nil if there is none.
func ReadContrasts(s *spec.Spec) (*ingest.Table, error) {
	if s.ContrastFile() == "" {
		return nil, nil
	}
	table, err := ingest.ReadSheet(s.Contrasts, ingest.Options{})
	if err != nil {
		return nil, fmt.Errorf("--contrasts must be %s or a contrasts file: %w",
			strings.Join(choices.Contrasts.Values(), ", "), err)
	}
	return table, nil
}

func readingOptions(s *spec.Spec) ingest.Options {
	return ingest.Options{
		Encoding:     s.Encoding,
		Decimal:      s.Decimal,
		Worksheet:    s.Worksheet,
		Layout:       s.Layout,
		ID:           s.ID,
		SampleColumn: s.SampleColumn,
		ValueColumn:  s.ValueColumn,
		NotSamples:   s.NotSamples,
		Strand:       s.Strand,
		ClassOrder:   s.ClassOrder,
		Missing:      s.Missing,
		Transcripts:  s.Transcripts,
		MergeSamples: s.MergeSamples,
		Exclude:      s.Exclude,
	}
}

// Knowledge is what the user's files say of genes, apart from the study. Each part may be absent.
type Knowledge struct {
	Annotation *ingest.Annotation
	Sets       []ingest.GeneSet
	SetsFile   ingest.File
	Files      []ingest.File
}

// ReadKnowledge reads the annotation and the gene sets that a Spec names.
func ReadKnowledge(ctx context.Context, s *spec.Spec) (*Knowledge, error) {
	reading, knowledge := ingest.Options{}.WithContext(ctx), new(Knowledge)
	var err error
	if s.Annotation != "" {
		knowledge.Annotation, err = ingest.ReadAnnotation(s.Annotation, reading)
		if err != nil {
			return nil, err
		}
		knowledge.Files = append(knowledge.Files, knowledge.Annotation.File)
	}
	if s.GeneSets != "" {
		knowledge.Sets, knowledge.SetsFile, err = ingest.ReadGeneSets(s.GeneSets, reading)
		knowledge.Files = append(knowledge.Files, knowledge.SetsFile)
	}
	return knowledge, err
}

// Paths returns where files are.
func Paths(files []ingest.File) []string {
	paths := make([]string, len(files))
	for i, file := range files {
		paths[i] = file.Path
	}
	return paths
}

// Hashes returns the SHA-256 of each file.
func Hashes(files []ingest.File) (hashes []string) {
	for _, file := range files {
		hashes = append(hashes, file.SHA256)
	}
	return hashes
}
