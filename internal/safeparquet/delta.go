package safeparquet

import (
	"errors"

	"github.com/parquet-go/parquet-go/format"
)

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
