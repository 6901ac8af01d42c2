package ingest

import (
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
)

// A File describes a file that was read.
type File struct {
	Path        string `json:"path"`
	SHA256      string `json:"sha256"` // Of the bytes as stored. It is set once the file is read to its end.
	Format      string `json:"format"`
	Compression string `json:"compression,omitempty"`
	Encoding    string `json:"encoding,omitempty"` // Of a text file.
}

// Remarks tell the user how input was understood.
type Remarks struct {
	Notes    []string // What was matched, skipped or chosen.
	Warnings []string // What may need the user's attention.
}

// log lets the internal packages add to the remarks.
func (r *Remarks) log() *remarks.Log { return (*remarks.Log)(r) }

func (r *Remarks) note(text string) { r.log().Notef("%s", text) }

func (f File) name() string { return source.File(f).Name() }

func (f File) errorf(format string, args ...any) error { return source.File(f).Errorf(format, args...) }

func publicFiles(files []source.File) []File {
	public := make([]File, len(files))
	for i, file := range files {
		public[i] = File(file)
	}
	return public
}
