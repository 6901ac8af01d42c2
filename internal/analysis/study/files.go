package study

import (
	"cmp"
	"context"
	"os"
	"slices"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
)

// Files says where a study is, and how to read it.
type Files struct {
	Matrix         []string // Several files are joined by gene id.
	Sheet          string   // It may be empty.
	SheetWorksheet string
	Reading        ingest.Options

	// What a matrix brings from gxpipe normalize:
	OwnSheet    *ingest.Table // It serves if there is no Sheet, and may be nil.
	KnownCounts bool          // The original's format said that the values are read counts, and they still are.
	Earlier     remarks.Log

	ctx context.Context // See WithContext. It may be nil.
}

// An Input is an open matrix, whose samples are matched with the sheet's.
type Input struct {
	Files  Files
	Reader *ingest.Reader
	Sheet  *ingest.Table // As its own file has it. It is nil if none was given.
}

// WithContext returns files whose reading stops when ctx is cancelled.
func (f Files) WithContext(ctx context.Context) Files {
	f.Reading, f.ctx = f.Reading.WithContext(ctx), ctx
	return f
}

// Open reads the sheet, and opens the matrix.
func (f Files) Open() (*Input, error) {
	input := &Input{Files: f}
	var err error
	if f.Sheet != "" {
		reading := f.Reading
		reading.Worksheet = f.SheetWorksheet
		reading.Shard, reading.Shards = 0, 0
		input.Sheet, err = ingest.ReadSheet(f.Sheet, reading)
		if err != nil {
			return nil, err
		}
	}
	input.Reader, err = input.Reopen()
	return input, err
}

// Reopen returns a new reader of the matrix, at its first gene.
func (in *Input) Reopen() (*ingest.Reader, error) {
	return ingest.Open(in.Files.Matrix, cmp.Or(in.Sheet, in.Files.OwnSheet), in.Files.Reading)
}

// HoldsCounts reports whether the files say that the values are read counts.
func (in *Input) HoldsCounts() bool { return in.Reader.HoldsCounts() || in.Files.KnownCounts }

// CanReopen reports whether the matrix can be read twice, as a pipe cannot.
func (in *Input) CanReopen() bool {
	transcripts := in.Files.Reading.Transcripts
	return canReadTwice(in.Files.Matrix...) && (transcripts == "" || canReadTwice(transcripts))
}

// CanOpenAgain reports whether the sheet can be read twice too.
func (in *Input) CanOpenAgain() bool {
	return in.CanReopen() && (in.Files.Sheet == "" || canReadTwice(in.Files.Sheet))
}

func canReadTwice(paths ...string) bool {
	for _, path := range paths {
		info, err := os.Stat(path)
		if path == "-" || err != nil {
			return false
		}
		if !info.Mode().IsRegular() && !info.IsDir() {
			return false
		}
	}
	return true
}

// Remarks tells how the files were read.
func (in *Input) Remarks() remarks.Log {
	var log remarks.Log
	log.Add(in.Files.Earlier)
	if in.Sheet != nil {
		log.Add(remarks.Log(in.Sheet.Remarks))
	}
	log.Add(remarks.Log(in.Reader.Remarks))
	return log
}

func (in *Input) described() []ingest.File {
	files := slices.Clone(in.Reader.Files)
	if in.Sheet != nil {
		files = append(files, in.Sheet.File)
	}
	return files
}

// Paths returns where the files are.
func Paths(files []ingest.File) []string {
	paths := make([]string, len(files))
	for i, file := range files {
		paths[i] = file.Path
	}
	return paths
}
