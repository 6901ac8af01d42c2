package source

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"

	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A File describes a file that was read. It converts to the public ingest.File.
type File struct{ Path, SHA256, Format, Compression, Encoding string }

// Name returns what messages call the file.
func (f File) Name() string {
	if f.Path == StandardInput {
		return "standard input"
	}
	return f.Path
}

// Errorf returns a refusal that starts with the file's name.
func (f File) Errorf(format string, args ...any) error {
	return refusal.Errorf("%s: %w", f.Name(), fmt.Errorf(format, args...))
}

// Errorf returns a refusal that starts with the file's name.
func (s *Source) Errorf(format string, args ...any) error {
	if err := s.Context.Err(); err != nil { // A reading that was cut short is no fault of the file.
		return err
	}
	return s.File.Errorf("%w%s", fmt.Errorf(format, args...), s.OtherWorksheets)
}

// Notef adds a note that starts with the file's name.
func (s *Source) Notef(format string, args ...any) {
	s.Remarks.Notef("%s: %s", s.File.Name(), fmt.Sprintf(format, args...))
}

// Warnf adds a warning that starts with the file's name.
func (s *Source) Warnf(format string, args ...any) {
	s.Remarks.Warnf("%s: %s", s.File.Name(), fmt.Sprintf(format, args...))
}

// Unreadable is the refusal of a path that the system cannot open.
func Unreadable(path string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err // Without the path, which the refusal starts with.
	}
	return refusal.Errorf("%s: cannot read it: %w; check the path and its permissions", path, err)
}

// Damaged is the refusal of content that cannot be decoded. The cause is an error, or a panic's value.
func (s *Source) Damaged(cause any) error {
	err, _ := cause.(error)
	switch {
	case refusal.Is(err):
		return err
	case errors.Is(err, ErrTooLarge):
		return s.Errorf("it unpacks to more than gxpipe's limit (%d GB of text, %d GB of other data); "+
			"store it uncompressed, or split it", limit.Decompressed>>30, limit.Buffered>>30)
	}
	kind := cmp.Or(s.File.Compression, s.File.Format)
	return s.Errorf("the %s data is damaged or truncated (%v); fetch or write the file again", kind, cause)
}

// Guard runs a third party's decoder, and turns its error or panic into a refusal.
func (s *Source) Guard(decode func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = s.Damaged(cause)
		}
	}()
	if err := decode(); err != nil {
		return s.Damaged(err)
	}
	return nil
}

// TooManyRows is the refusal of a file that has more rows than a limit.
func (s *Source) TooManyRows(most int) error {
	return s.Errorf("it has more rows than the limit of %s; leave out the rows that are not needed", words.Int(most))
}

// TooManyCells is the refusal of a matrix that must be held whole, and does not fit.
func (s *Source) TooManyCells() error {
	most := "the limit of " + words.Int(limit.Cells)
	if limit.Memory()/8 < limit.Cells {
		most = "fit the " + words.Bytes(limit.Memory()) + " of memory here"
	}
	return s.Errorf("this step holds the whole matrix, and it has more values than %s; "+
		"leave out the rows that are not needed", most)
}
