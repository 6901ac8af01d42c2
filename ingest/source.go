package ingest

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
)

// A source is an open file, decompressed. It hashes the file on the side.
type source struct {
	File
	*bufio.Reader
	remarks *Remarks

	file   *os.File
	size   int64       // Of a regular file, and else −1.
	piped  hash.Hash   // Fed as a pipe is read.
	hashed chan string // Delivers the hash of a regular file.
	closer func()
}

func openSource(path string, remarks *Remarks) (*source, error) {
	s := &source{File: File{Path: path}, remarks: remarks, file: os.Stdin, size: -1}
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, unreadable(path, err)
		}
		s.file = file
	}
	info, err := s.file.Stat()
	var raw io.Reader = s.file
	switch {
	case err != nil:
		s.close()
		return nil, unreadable(path, err)
	case info.IsDir():
		s.close()
		return nil, s.errorf("this is a folder; name a file in it")
	case info.Mode().IsRegular() && path != "-":
		s.size, s.hashed = info.Size(), make(chan string, 1)
		go func() {
			h := sha256.New()
			_, _ = io.CopyBuffer(h, io.NewSectionReader(s.file, 0, s.size), make([]byte, 256<<10)) // The reader meets any error too.
			s.hashed <- hex.EncodeToString(h.Sum(nil))
		}()
	default:
		s.piped = sha256.New()
		raw = io.TeeReader(raw, s.piped)
	}
	s.Reader = bufio.NewReaderSize(raw, 64<<10)
	if err := s.decompress(); err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

func unreadable(path string, err error) error {
	if pathErr := new(fs.PathError); errors.As(err, &pathErr) {
		err = pathErr.Err
	}
	return refusal.Errorf("%s: cannot read it: %w; check the path and its permissions", path, err)
}

func (s *source) decompress() error {
	var (
		plain io.Reader
		err   error
	)
	switch {
	case s.startsWith("\x1f\x8b"):
		s.Compression = "gzip"
		plain, err = gzip.NewReader(s.Reader)
	case s.startsWith("\x28\xb5\x2f\xfd", "\x50\x2a\x4d\x18"):
		s.Compression = "zstd"
		var z *zstd.Decoder
		if z, err = zstd.NewReader(s.Reader, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(limit.Page)); err == nil {
			plain, s.closer = z, z.Close
		}
	case s.startsWith("BZh") && bytes.HasPrefix(s.peek(10)[min(4, len(s.peek(10))):], []byte("1AY&SY")):
		s.Compression, plain = "bzip2", bzip2.NewReader(s.Reader)
	default:
		return nil
	}
	if err != nil {
		return s.damaged(err)
	}
	s.Reader = bufio.NewReaderSize(&capped{r: plain, left: limit.Decompressed}, 64<<10)
	return nil
}

// capped fails once more than left bytes are read. It repeats its first error,
// so that a Peek cannot swallow one.
type capped struct {
	r    io.Reader
	left int64
	err  error
}

var errTooLarge = errors.New("past the size limit")

func (c *capped) Read(p []byte) (n int, err error) {
	if c.err == nil {
		n, c.err = c.r.Read(p)
		if c.left -= int64(n); c.left < 0 {
			c.err = errTooLarge
		}
	}
	return n, c.err
}

// peek returns up to n bytes without consuming them. An error shows at the next read.
func (s *source) peek(n int) []byte {
	head, _ := s.Peek(n)
	return head
}

func (s *source) startsWith(marks ...string) bool {
	return slices.ContainsFunc(marks, func(mark string) bool { return string(s.peek(len(mark))) == mark })
}

// whole gives random access to the content, from memory if it is piped or compressed.
func (s *source) whole() (*io.SectionReader, error) {
	if s.size >= 0 && s.Compression == "" {
		return io.NewSectionReader(s.file, 0, s.size), nil
	}
	data, err := io.ReadAll(&capped{r: s.Reader, left: limit.Buffered})
	if err != nil {
		return nil, s.damaged(err)
	}
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), nil
}

// finish reads what is left, which checks a compressed stream's checksum, and records the hash.
func (s *source) finish() error {
	if s.SHA256 != "" {
		return nil
	}
	if s.Compression != "" || s.piped != nil {
		if _, err := io.Copy(io.Discard, s.Reader); err != nil {
			return s.damaged(err)
		}
	}
	if s.piped != nil {
		s.SHA256 = hex.EncodeToString(s.piped.Sum(nil))
	} else {
		s.SHA256 = <-s.hashed
	}
	return nil
}

func (s *source) close() {
	if s.closer != nil {
		s.closer()
	}
	if s.file != os.Stdin {
		_ = s.file.Close() // Nothing was written.
	}
}

func (f *File) name() string {
	if f.Path == "-" {
		return "standard input"
	}
	return f.Path
}

func (f *File) errorf(format string, args ...any) error {
	return refusal.Errorf("%s: %w", f.name(), fmt.Errorf(format, args...))
}

func (s *source) damaged(cause any) error {
	err, _ := cause.(error)
	switch {
	case refusal.Is(err):
		return err
	case errors.Is(err, errTooLarge):
		return s.errorf("it unpacks to more than gxpipe's limit (%d GB of text, %d GB of other data); store it uncompressed, or split it",
			limit.Decompressed>>30, limit.Buffered>>30)
	}
	kind := s.Compression
	if kind == "" {
		kind = s.Format
	}
	return s.errorf("the %s data is damaged or truncated (%v); fetch or write the file again", kind, cause)
}

// guard runs a third party's decoder, and turns its error or panic into a refusal.
func (s *source) guard(decode func() error) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = s.damaged(p)
		}
	}()
	if err := decode(); err != nil {
		return s.damaged(err)
	}
	return nil
}

func (s *source) notef(format string, args ...any) {
	s.remarks.Notes = appendNew(s.remarks.Notes, s.name()+": "+fmt.Sprintf(format, args...))
}

func (s *source) warnf(format string, args ...any) {
	s.remarks.Warnings = appendNew(s.remarks.Warnings, s.name()+": "+fmt.Sprintf(format, args...))
}

func appendNew(list []string, s string) []string {
	if slices.Contains(list, s) {
		return list
	}
	return append(list, s)
}
