package ingest

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/safeparquet"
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

// note adds a note, unless it is there already.
func (r *Remarks) note(text string) {
	if !slices.Contains(r.Notes, text) {
		r.Notes = append(r.Notes, text)
	}
}

// warn adds a warning, unless it is there already.
func (r *Remarks) warn(text string) {
	if !slices.Contains(r.Warnings, text) {
		r.Warnings = append(r.Warnings, text)
	}
}

// name returns what messages call the file.
func (f *File) name() string {
	if f.Path == standardInput {
		return "standard input"
	}
	return f.Path
}

// errorf returns a refusal that starts with the file's name.
func (f *File) errorf(format string, args ...any) error {
	return refusal.Errorf("%s: %w", f.name(), fmt.Errorf(format, args...))
}

// errorf returns a refusal that starts with the file's name.
func (s *source) errorf(format string, args ...any) error {
	if err := s.ctx.Err(); err != nil { // A reading that was cut short is no fault of the file.
		return err
	}
	return s.file.errorf("%w%s", fmt.Errorf(format, args...), s.otherWorksheets)
}

// notef adds a note that starts with the file's name.
func (s *source) notef(format string, args ...any) {
	s.remarks.note(s.file.name() + ": " + fmt.Sprintf(format, args...))
}

// warnf adds a warning that starts with the file's name.
func (s *source) warnf(format string, args ...any) {
	s.remarks.warn(s.file.name() + ": " + fmt.Sprintf(format, args...))
}

// unreadable is the refusal of a path that the system cannot open.
func unreadable(path string, err error) error {
	var pathError *fs.PathError
	if errors.As(err, &pathError) {
		err = pathError.Err // Without the path, which the refusal starts with.
	}
	return refusal.Errorf("%s: cannot read it: %w; check the path and its permissions", path, err)
}

// damaged is the refusal of content that cannot be decoded. The cause is an error, or a panic's value.
func (s *source) damaged(cause any) error {
	err, _ := cause.(error)
	switch {
	case refusal.Is(err):
		return err
	case errors.Is(err, errNarrowDecimal):
		return s.errorf("%v, which gxpipe cannot read; cast it to float64 and write the file again", errNarrowDecimal)
	case errors.Is(err, safeparquet.ErrWideDeltas):
		return s.errorf("%v, which gxpipe cannot read; cast it to int64 or float64 and write the file again",
			safeparquet.ErrWideDeltas)
	case errors.Is(err, errTooLarge):
		return s.errorf("it unpacks to more than gxpipe's limit (%d GB of text, %d GB of other data); "+
			"store it uncompressed, or split it", limit.Decompressed>>30, limit.Buffered>>30)
	}
	kind := s.file.Compression
	if kind == "" {
		kind = s.file.Format
	}
	return s.errorf("the %s data is damaged or truncated (%v); fetch or write the file again", kind, cause)
}

// guard runs a third party's decoder, and turns its error or panic into a refusal.
func (s *source) guard(decode func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = s.damaged(cause)
		}
	}()
	if err := decode(); err != nil {
		return s.damaged(err)
	}
	return nil
}
