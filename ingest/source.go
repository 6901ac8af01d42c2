package ingest

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"hash"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/progress"
)

const (
	standardInput = "-"      // The path that stands for it.
	longestPeek   = 64 << 10 // In bytes.
	gzipMark      = "\x1f\x8b"
)

// A source is an open file, decompressed. It hashes the file on the side,
// and puts the file's name before each message (messages.go).
type source struct {
	ctx     context.Context // Its end is that of the reading (cancel.go).
	file    File            // What is known of it so far.
	content *bufio.Reader   // After decompression.
	remarks *Remarks
	marks   missingMarks // Of a matrix.
	// otherWorksheets ends each refusal of a workbook of which only the first worksheet was read.
	otherWorksheets string

	handle            *os.File
	size              int64          // Of a regular file, and else −1.
	pipeHash          hash.Hash      // Fed as a pipe is read.
	step              *progress.Step // It counts the stored bytes that the parser has taken.
	fileHash          chan string    // Delivers the hash of a regular file.
	stopRelay         func()
	closeDecompressor func()
}

// openSource opens a file or standard input. Its notes and warnings will go to remarks.
func openSource(ctx context.Context, path string, remarks *Remarks) (*source, error) {
	s := &source{ctx: ctx, file: File{Path: path}, remarks: remarks, handle: os.Stdin, size: -1}
	if path != standardInput {
		handle, err := os.Open(path)
		if err != nil {
			return nil, unreadable(path, err)
		}
		s.handle = handle
	}
	name := filepath.Base(path)
	if path == standardInput {
		name = "standard input"
	}
	s.step = progress.Begin(ctx, "Reading "+name)
	if err := s.start(); err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

// start sets up the hash and the content.
func (s *source) start() error {
	info, err := s.handle.Stat()
	if err != nil {
		return unreadable(s.file.Path, err)
	}
	var stored io.Reader = cancellableReader{s.ctx, s.handle}
	switch {
	case info.IsDir():
		return s.errorf("this is a folder; name a file in it")
	case info.Mode().IsRegular() && s.file.Path != standardInput:
		s.size = info.Size()
		s.fileHash = make(chan string, 1)
		go s.hashFile()
	default:
		s.pipeHash = sha256.New()
		stored, s.stopRelay = relay(s.ctx, s.handle)
		stored = io.TeeReader(stored, s.pipeHash)
	}
	s.content = bufio.NewReaderSize(countedReader{s, stored}, longestPeek)
	return s.decompress()
}

// hashFile reads a regular file by itself, while the content is being parsed.
func (s *source) hashFile() {
	digest := sha256.New()
	stored := io.NewSectionReader(cancellableFile{s.ctx, s.handle}, 0, s.size)
	_, _ = io.CopyBuffer(digest, stored, make([]byte, 256<<10)) // The parser meets any error too.
	s.fileHash <- hex.EncodeToString(digest.Sum(nil))
}

// decompress recognises gzip, zstd and bzip2 by their first bytes, and makes the content what they unpack to.
func (s *source) decompress() error {
	var plain io.Reader
	switch {
	case s.startsWith(gzipMark):
		s.file.Compression = "gzip"
		decoder, err := gzip.NewReader(s.content)
		if err != nil {
			return s.damaged(err)
		}
		plain = decoder
	case s.startsWith("\x28\xb5\x2f\xfd", "\x50\x2a\x4d\x18"): // A frame of data, or one to skip.
		s.file.Compression = "zstd"
		decoder, err := zstd.NewReader(s.content, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(limit.Page))
		if err != nil {
			return s.damaged(err)
		}
		plain = decoder
		s.closeDecompressor = decoder.Close
	case s.isBzip2():
		s.file.Compression = "bzip2"
		plain = bzip2.NewReader(s.content)
	default:
		return nil
	}
	plain = cancellableReader{s.ctx, plain}
	s.content = bufio.NewReaderSize(&cappedReader{reader: plain, bytesLeft: limit.Decompressed}, longestPeek)
	return nil
}

// isBzip2 looks for the mark of the first block too, since text could start with "BZh".
func (s *source) isBzip2() bool {
	if !s.startsWith("BZh") {
		return false
	}
	head := s.peek(10)
	return len(head) == 10 && string(head[4:]) == "1AY&SY"
}

// A cappedReader fails once more than its allowance is read. It repeats its
// first error, so that a peek cannot swallow one.
type cappedReader struct {
	reader    io.Reader
	bytesLeft int64
	err       error
}

var errTooLarge = errors.New("past the size limit")

func (c *cappedReader) Read(buffer []byte) (count int, err error) {
	if c.err != nil {
		return 0, c.err
	}
	count, c.err = c.reader.Read(buffer)
	c.bytesLeft -= int64(count)
	if c.bytesLeft < 0 {
		c.err = errTooLarge
	}
	return count, c.err
}

// peek returns up to count bytes without consuming them. An error shows at the next read.
func (s *source) peek(count int) []byte {
	head, _ := s.content.Peek(count)
	return head
}

// startsWith reports whether the unread content starts with any of the marks.
func (s *source) startsWith(marks ...string) bool {
	return slices.ContainsFunc(marks, func(mark string) bool { return string(s.peek(len(mark))) == mark })
}

// randomAccess gives the whole content, from memory if it is piped or compressed.
func (s *source) randomAccess() (*io.SectionReader, error) {
	if s.size >= 0 && s.file.Compression == "" {
		return io.NewSectionReader(cancellableFile{s.ctx, countedFile{s}}, 0, s.size), nil
	}
	data, err := io.ReadAll(&cappedReader{reader: s.content, bytesLeft: limit.Buffered})
	if err != nil {
		return nil, s.damaged(err)
	}
	return io.NewSectionReader(cancellableFile{s.ctx, bytes.NewReader(data)}, 0, int64(len(data))), nil
}

// finish reads what is left, which checks a compressed stream's checksum, and records the hash.
func (s *source) finish() error {
	if s.file.SHA256 != "" {
		return nil
	}
	defer s.step.End()
	piped := s.pipeHash != nil
	if s.file.Compression != "" || piped {
		if _, err := io.Copy(io.Discard, s.content); err != nil {
			return s.damaged(err)
		}
	}
	if piped {
		s.file.SHA256 = hex.EncodeToString(s.pipeHash.Sum(nil))
	} else {
		s.file.SHA256 = <-s.fileHash
	}
	return s.ctx.Err() // Or the hash might be of a part.
}

func (s *source) close() {
	s.step.End()
	if s.stopRelay != nil {
		s.stopRelay()
	}
	if s.closeDecompressor != nil {
		s.closeDecompressor()
	}
	if s.handle != os.Stdin {
		_ = s.handle.Close() // Nothing was written.
	}
}
