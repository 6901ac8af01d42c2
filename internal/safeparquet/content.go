package safeparquet

import (
	"encoding/binary"
	"errors"
	"io"
	"math/bits"

	"github.com/parquet-go/parquet-go/format"
)

// Nesting has the widths, in bits, of the marks that a column's pages have before their values. 0 is for no marks.
type Nesting struct{ repeatWidth, nullWidth int }

// NestingOf returns the nesting of a column with the given largest levels.
func NestingOf(repetitionLevel, definitionLevel int) Nesting {
	return Nesting{repeatWidth: bits.Len(uint(repetitionLevel)), nullWidth: bits.Len(uint(definitionLevel))}
}

var errLongRuns = errors.New("a page holds more values than its header says")

// checkContent checks the counts inside a data page. The decoder makes room for whatever they claim.
// A page of LZ4 is unpacked even if it has none, because the decoder answers bad LZ4 data by doubling its buffer for ever.
func (p storedPage) checkContent(content *io.SectionReader, chunk *format.ColumnMetaData, nesting Nesting) error {
	inRuns := p.usesDictionary() || p.encoding == format.RLE
	hasCounts := !p.dictionary && (inRuns || runsOfDeltas[p.encoding] > 0 || nesting != Nesting{})
	if !hasCounts && chunk.Codec != format.Lz4Raw {
		return nil
	}
	buffer := buffers.Get().(*[]byte)
	defer buffers.Put(buffer)
	data, err := p.load(content, chunk.Codec, buffer)
	if err != nil || !hasCounts {
		return err
	}
	repeats, nulls, values := p.split(data, nesting)
	marksFit := p.holds(repeats, nesting.repeatWidth) && p.holds(nulls, nesting.nullWidth)
	switch {
	case !marksFit && !p.oldMarks:
		return errLongRuns
	case p.usesDictionary() && len(values) > 0 && !p.holds(values[1:], int(values[0])): // The width comes first.
		return errLongRuns
	case p.encoding == format.RLE && len(values) > 4 && !p.holds(values[4:], 1): // The length comes first.
		return errLongRuns
	}
	return p.checkDeltas(values, chunk)
}

// split cuts an unpacked page into the marks of lists, those of nulls, and the values.
func (p storedPage) split(data []byte, nesting Nesting) (repeats, nulls, values []byte) {
	if !p.marksInside {
		return data[:p.repeatBytes], data[p.repeatBytes:p.levelBytes], data[p.levelBytes:]
	}
	if nesting.repeatWidth > 0 {
		repeats, data = cutMarks(data)
	}
	if nesting.nullWidth > 0 {
		nulls, data = cutMarks(data)
	}
	return repeats, nulls, data
}

// cutMarks cuts off the marks in a page of version 1. Their length comes first, in four bytes.
func cutMarks(data []byte) (marks, rest []byte) {
	if len(data) < 4 {
		return nil, nil
	}
	end := 4 + min(int64(binary.LittleEndian.Uint32(data)), int64(len(data)-4))
	return data[4:end], data[end:]
}

// holds reports whether some runs of values of that width are no longer than the page, but for padding.
// See [runs] for their form. It leaves it to the decoder to find that they are too short.
func (p storedPage) holds(data []byte, width int) bool {
	const mostPadding = 1 << 16 // Some writers fill up a whole block.
	room := uint64(p.values) + mostPadding
	for {
		head, length := binary.Uvarint(data)
		if length <= 0 {
			return true
		}
		count, size := min(head>>1, room+1), uint64(width+7)/8
		if head&1 == 1 {
			count, size = 8*count, count*uint64(width)
		}
		if count > room {
			return false
		}
		if count == 0 {
			size = 0 // The decoder reads no value for an empty run.
		}
		room -= count
		data = data[min(uint64(length)+size, uint64(len(data))):]
	}
}

// Parquet's delta encodings store integers, or the lengths of strings, as a first value and the steps from each to the
// next. The steps come in blocks, and each miniblock of a block packs them into so many bits.

// ErrWideDeltas reports steps with more bits than their values have. Some writers give 33 bits to the steps between
// integers of 32, and the decoder would turn those into other numbers without an error.
var ErrWideDeltas = errors.New("a column of integers has deltas that are wider than its type")

var errDamagedDeltas = errors.New("a page of deltas cannot be decoded")

// runsOfDeltas is the number of runs of deltas with which a page's values start, by their encoding.
var runsOfDeltas = map[format.Encoding]int{
	format.DeltaBinaryPacked:    1,
	format.DeltaLengthByteArray: 1, // The strings' lengths.
	format.DeltaByteArray:       2, // The lengths that each string shares with the last, and those of the rest.
}

// checkDeltas checks a page's values, if they have a delta encoding.
func (p storedPage) checkDeltas(values []byte, chunk *format.ColumnMetaData) error {
	w := walker{rest: values}
	widest := byte(32)
	if chunk.Type == format.Int64 {
		widest = 64
	}
	for range runsOfDeltas[p.encoding] {
		if err := w.skipDeltas(uint64(p.values), widest); err != nil {
			return err
		}
	}
	return nil
}

// skipDeltas consumes a run of at most so many values, whose steps may have so many bits.
func (w *walker) skipDeltas(mostValues uint64, widest byte) error {
	const largestBlock = 1 << 16 // The decoder's limit.
	if len(w.rest) == 0 {
		return nil // The page has no values, or the decoder will miss them.
	}
	blockSize, miniblocks, values := w.varint(), w.varint(), w.varint()
	w.varint() // The first value.
	if w.failed || values > mostValues || miniblocks == 0 || miniblocks > blockSize || blockSize > largestBlock {
		return errDamagedDeltas
	}
	perMiniblock := blockSize / miniblocks
	for done := uint64(1); done < values; {
		w.varint() // The block's smallest step.
		widths := w.rest
		w.take(miniblocks)
		if w.failed {
			return errDamagedDeltas
		}
		for _, width := range widths[:miniblocks] {
			if done >= values { // The widths of unused miniblocks may be anything.
				break
			}
			if width > widest {
				return ErrWideDeltas
			}
			w.take(min(perMiniblock*uint64(width)/8, uint64(len(w.rest)))) // Some writers do not fill the last.
			done += perMiniblock
		}
	}
	return nil
}
