// Package source opens a file or standard input, unpacks it and hashes it on the side. It knows no format.
// A [Source] also puts the file's name before each refusal, note and warning.
package source

import (
	"bufio"
	"bytes"
	"cmp"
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
	"github.com/gxpipe/gxpipe/internal/base/remarks"
)

// What the readers of formats need to know of a source.
const (
	StandardInput = "-"      // The path that stands for it.
	LongestPeek   = 64 << 10 // In bytes.
	GzipMark      = "\x1f\x8b"
)

// A Source is an open file, decompressed. It hashes the file on the side,
// and puts the file's name before each message.
type Source struct {
	Context context.Context // Its end is that of the reading.
	File    File            // What is known of it so far.
	Content *bufio.Reader   // After decompression.
	Remarks *remarks.Log
	// OtherWorksheets ends each refusal of a workbook of which only the first worksheet was read.
	OtherWorksheets string

	handle   *os.File
	size     int64          // Of a regular file, and else −1.
	pipeHash hash.Hash      // Fed as a pipe is read.
	step     *progress.Step // It counts the stored bytes that the parser has taken.
	fileHash chan string    // Delivers the hash of a regular file.
	cleanups []func()       // For Close.
}

// Open opens a file or standard input. Its notes and warnings will go to the log.
func Open(ctx context.Context, path string, log *remarks.Log) (*Source, error) {
	s := &Source{Context: ctx, File: File{Path: path}, Remarks: log, handle: os.Stdin, size: -1}
	if path != StandardInput {
		handle, err := os.Open(path)
		if err != nil {
			return nil, Unreadable(path, err)
		}
		s.handle = handle
	}
	s.step = progress.Begin(ctx, "Reading "+filepath.Base(s.File.Name()))
	if err := s.start(); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Named returns a source with no content. It stands for a folder or for several files in messages.
func Named(ctx context.Context, path string, log *remarks.Log) *Source {
	return &Source{Context: ctx, File: File{Path: path}, Remarks: log}
}

// start sets up the hash and the content.
func (s *Source) start() error {
	info, err := s.handle.Stat()
	if err != nil {
		return Unreadable(s.File.Path, err)
	}
	var stored io.Reader = s.handle
	switch {
	case info.IsDir():
		return s.Errorf("this is a folder; name a file in it")
	case info.Mode().IsRegular() && s.File.Path != StandardInput:
		s.size = info.Size()
		s.fileHash = make(chan string, 1)
		go s.hashFile()
	default:
		s.pipeHash = sha256.New()
		relayed, stop := relay(s.Context, s.handle)
		s.cleanups = append(s.cleanups, stop)
		stored = io.TeeReader(relayed, s.pipeHash)
	}
	s.Content = bufio.NewReaderSize(countedReader{s, stored}, LongestPeek)
	return s.decompress()
}

// hashFile reads a regular file by itself, while the content is being parsed.
func (s *Source) hashFile() {
	digest := sha256.New()
	stored := io.NewSectionReader(cancellableFile{ctx: s.Context, file: s.handle}, 0, s.size)
	_, _ = io.CopyBuffer(digest, stored, make([]byte, 256<<10)) // The parser meets any error too.
	s.fileHash <- hex.EncodeToString(digest.Sum(nil))
}

// decompress recognises gzip, zstd and bzip2 by their first bytes, and makes the content what they unpack to.
func (s *Source) decompress() error {
	var plain io.Reader
	switch {
	case s.StartsWith(GzipMark):
		s.File.Compression = "gzip"
		decoder, err := gzip.NewReader(s.Content)
		if err != nil {
			return s.Damaged(err)
		}
		plain = decoder
	case s.StartsWith("\x28\xb5\x2f\xfd", "\x50\x2a\x4d\x18"): // A frame of data, or one to skip.
		s.File.Compression = "zstd"
		decoder, err := zstd.NewReader(s.Content, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(limit.Page))
		if err != nil {
			return s.Damaged(err)
		}
		plain = decoder
		s.cleanups = append(s.cleanups, decoder.Close)
	case s.isBzip2():
		s.File.Compression = "bzip2"
		plain = bzip2.NewReader(s.Content)
	default:
		return nil
	}
	s.Content = bufio.NewReaderSize(&cappedReader{ctx: s.Context, reader: plain, bytesLeft: limit.Decompressed}, LongestPeek)
	return nil
}

// isBzip2 looks for the mark of the first block too, since text could start with "BZh".
func (s *Source) isBzip2() bool {
	head := s.Peek(10)
	return s.StartsWith("BZh") && len(head) == 10 && string(head[4:]) == "1AY&SY"
}

// Peek returns up to count bytes without consuming them. An error shows at the next read.
func (s *Source) Peek(count int) []byte {
	head, _ := s.Content.Peek(count)
	return head
}

// StartsWith reports whether the unread content starts with any of the marks.
func (s *Source) StartsWith(marks ...string) bool {
	return slices.ContainsFunc(marks, func(mark string) bool { return string(s.Peek(len(mark))) == mark })
}

// RandomAccess gives the whole content, from memory if it is piped or compressed.
func (s *Source) RandomAccess() (*io.SectionReader, error) {
	if s.size >= 0 && s.File.Compression == "" {
		return io.NewSectionReader(cancellableFile{s.Context, s.handle, s.step, s.size}, 0, s.size), nil
	}
	data, err := io.ReadAll(&cappedReader{ctx: s.Context, reader: s.Content, bytesLeft: limit.Buffered})
	if err != nil {
		return nil, s.Damaged(err)
	}
	return io.NewSectionReader(cancellableFile{ctx: s.Context, file: bytes.NewReader(data)}, 0, int64(len(data))), nil
}

// Finish reads what is left, which checks a compressed stream's checksum, and records the hash.
func (s *Source) Finish() error {
	if s.File.SHA256 != "" {
		return nil
	}
	defer s.step.End()
	piped := s.pipeHash != nil
	if s.File.Compression != "" || piped {
		if _, err := io.Copy(io.Discard, s.Content); err != nil {
			return s.Damaged(err)
		}
	}
	if piped {
		s.File.SHA256 = hex.EncodeToString(s.pipeHash.Sum(nil))
	} else {
		s.File.SHA256 = <-s.fileHash
	}
	return s.Context.Err() // Or the hash might be of a part.
}

// Close releases the file, whether or not it was read to its end.
func (s *Source) Close() {
	s.step.End()
	for _, cleanup := range s.cleanups {
		cleanup()
	}
	if s.handle != os.Stdin {
		_ = s.handle.Close() // Nothing was written.
	}
}

// Every byte of input passes through one of the readers below, so that a cancelled context ends any format's reading.

// A cancellableFile fails once its context is cancelled, even in the middle of a long read.
type cancellableFile struct {
	ctx  context.Context
	file io.ReaderAt
	step *progress.Step // If not nil, it counts the bytes, of so many:
	size int64
}

func (c cancellableFile) ReadAt(buffer []byte, offset int64) (filled int, err error) {
	const longestRead = 16 << 20
	for filled < len(buffer) && err == nil {
		if err := c.ctx.Err(); err != nil {
			return filled, err
		}
		var count int
		count, err = c.file.ReadAt(buffer[filled:min(filled+longestRead, len(buffer))], offset+int64(filled))
		filled += count
		if c.step != nil {
			c.step.AddBytes(count, int(c.size))
		}
	}
	return filled, err
}

// relay returns what comes through a pipe, which may keep a read waiting for ever.
// A cancelled context ends that wait. Call stop when no more is wanted.
func relay(ctx context.Context, pipe *os.File) (relayed io.Reader, stop func()) {
	if ctx.Done() == nil {
		return pipe, func() {}
	}
	out, in := io.Pipe()
	go func() {
		_, err := io.Copy(in, pipe)
		in.CloseWithError(err)
	}()
	stopWatching := context.AfterFunc(ctx, func() { in.CloseWithError(ctx.Err()) })
	return out, func() {
		stopWatching()
		_ = out.Close() // It cannot fail.
	}
}

// A countedReader tells its source's step how far the reading is, and fails once that is cancelled.
type countedReader struct {
	source *Source
	stored io.Reader
}

func (c countedReader) Read(buffer []byte) (int, error) {
	if err := c.source.Context.Err(); err != nil {
		return 0, err
	}
	count, err := c.stored.Read(buffer)
	c.source.step.AddBytes(count, int(c.source.size))
	return count, err
}

// A cappedReader fails once more than its allowance is read, or its context is cancelled. It repeats its
// first error, so that a peek cannot swallow one.
type cappedReader struct {
	ctx       context.Context
	reader    io.Reader
	bytesLeft int64
	err       error
}

// ErrTooLarge is the cause to give for content that unpacks to more than the limits allow.
var ErrTooLarge = errors.New("past the size limit")

func (c *cappedReader) Read(buffer []byte) (count int, err error) {
	c.err = cmp.Or(c.err, c.ctx.Err())
	if c.err != nil {
		return 0, c.err
	}
	count, c.err = c.reader.Read(buffer)
	c.bytesLeft -= int64(count)
	if c.bytesLeft < 0 {
		c.err = ErrTooLarge
	}
	return count, c.err
}
