package ingest

import "io"

// A countedReader tells its source's step how far the reading is.
type countedReader struct {
	source *source
	stored io.Reader
}

func (c countedReader) Read(buffer []byte) (int, error) {
	count, err := c.stored.Read(buffer)
	c.source.step.AddBytes(count, int(c.source.size))
	return count, err
}

// A countedFile does the same for a format that is read in any order, and each part about once.
type countedFile struct{ source *source }

func (c countedFile) ReadAt(buffer []byte, offset int64) (int, error) {
	count, err := c.source.handle.ReadAt(buffer, offset)
	c.source.step.AddBytes(count, int(c.source.size))
	return count, err
}
