package safeparquet

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/parquet-go/parquet-go/format"
)

// Numbers reads a chunk of a flat column of integers or floats. Matrices are stored so, in thousands of columns at
// once, and the general decoder is slower and holds more. This holds one page, and the dictionary while it is needed.
type Numbers struct {
	content  *io.SectionReader
	codec    format.CompressionCodec
	stored   format.Type
	unsigned bool
	optional bool         // Each row has a mark: 1 if it has a value, and 0 if it is null.
	pages    []storedPage // Those after the current one.

	dictionary []float64
	buffer     *[]byte

	// The current page:
	rowsLeft int
	marks    runs
	indexed  bool
	indices  runs   // If it is indexed.
	values   []byte // If it is not.
}

// OpenNumbers checks a chunk, and returns a reader at its first row.
// It returns nil if the chunk has a type or an encoding that is left to the general decoder.
func OpenNumbers(content *io.SectionReader, chunk *format.ColumnMetaData, optional, unsigned bool) (*Numbers, error) {
	if !slices.Contains([]format.Type{format.Int32, format.Int64, format.Float, format.Double}, chunk.Type) {
		return nil, nil
	}
	pages, err := listPages(content, chunk)
	if err != nil {
		return nil, err
	}
	isUnusual := func(page storedPage) bool {
		usual := page.encoding == format.Plain || page.encoding == oldDictionary || page.usesDictionary() ||
			page.encoding == format.ByteStreamSplit && !page.dictionary
		return !usual || optional && page.oldMarks
	}
	if slices.ContainsFunc(pages, isUnusual) {
		return nil, nil
	}
	return &Numbers{
		content: content, codec: chunk.Codec, stored: chunk.Type, unsigned: unsigned, optional: optional, pages: pages,
	}, nil
}

// rowsAtOnce is the most rows that are decoded in one step.
const rowsAtOnce = 512

// Read fills numbers with the next rows. A null is NaN.
func (n *Numbers) Read(numbers []float64) error {
	var marks, indices [rowsAtOnce]uint32
	for len(numbers) > 0 {
		for n.rowsLeft == 0 {
			if err := n.nextPage(); err != nil {
				return err
			}
		}
		rows := min(len(numbers), n.rowsLeft, rowsAtOnce)
		if err := n.readRows(numbers[:rows], marks[:rows], indices[:rows]); err != nil {
			return err
		}
		n.rowsLeft -= rows
		numbers = numbers[rows:]
	}
	return nil
}

// Skip passes over rows at the start of the chunk. It does not read the pages that hold only those.
func (n *Numbers) Skip(rows int) error {
	var unwanted [rowsAtOnce]float64
	for rows > 0 {
		var err error
		switch {
		case n.rowsLeft > 0:
			step := min(rows, n.rowsLeft, rowsAtOnce)
			err = n.Read(unwanted[:step])
			rows -= step
		case len(n.pages) == 0:
			return nil
		case !n.pages[0].dictionary && n.pages[0].values <= int64(rows):
			rows -= int(n.pages[0].values)
			n.pages = n.pages[1:]
		default:
			err = n.nextPage()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Close hands the reader's memory on to others.
func (n *Numbers) Close() {
	if n.buffer != nil {
		buffers.Put(n.buffer)
	}
	*n = Numbers{}
}

// nextPage loads the following page. After a dictionary there are still no rows left.
func (n *Numbers) nextPage() error {
	if len(n.pages) == 0 {
		return errors.New("a column ends early")
	}
	if !slices.ContainsFunc(n.pages, storedPage.usesDictionary) {
		n.dictionary = nil // Writers give up on a dictionary that has grown large.
	}
	page := n.pages[0]
	n.pages = n.pages[1:]
	if n.buffer == nil {
		n.buffer = buffers.Get().(*[]byte)
	}
	data, err := page.load(n.content, n.codec, n.buffer)
	if err != nil {
		return err
	}
	if page.dictionary {
		if page.values > int64(len(data)/n.valueBytes()) {
			return errShortPage
		}
		n.dictionary = make([]float64, page.values)
		n.convert(data, n.dictionary)
		return nil
	}
	return n.startPage(page, data)
}

// startPage finds the marks and the values in a page of data.
func (n *Numbers) startPage(page storedPage, data []byte) error {
	markBytes := page.levelBytes
	if n.optional && page.marksInside { // Their length comes first.
		if len(data) < 4 {
			return errShortPage
		}
		markBytes, data = int64(binary.LittleEndian.Uint32(data)), data[4:]
	}
	if markBytes > int64(len(data)) {
		return errShortPage
	}
	n.rowsLeft = int(page.values)
	n.marks = runs{rest: data[page.repeatBytes:markBytes], width: 1}
	n.values = data[markBytes:]
	n.indexed = page.usesDictionary()
	n.indices = runs{}
	switch {
	case n.indexed && len(n.values) > 0: // A page of nulls may have no bytes for them.
		n.indices = runs{rest: n.values[1:], width: int(n.values[0])}
		if n.indices.width > 32 {
			return errImpossiblePage
		}
	case page.encoding == format.ByteStreamSplit:
		return joinStreams(n.values, n.valueBytes())
	}
	return nil
}

// joinStreams undoes BYTE_STREAM_SPLIT, which stores the first byte of every value, then the second, and so on.
func joinStreams(values []byte, valueBytes int) error {
	if len(values)%valueBytes != 0 {
		return errShortPage
	}
	scratch := buffers.Get().(*[]byte)
	defer buffers.Put(scratch)
	streams := resize(scratch, int64(len(values)))
	copy(streams, values)
	count := len(values) / valueBytes
	for stream := range valueBytes {
		for i, part := range streams[stream*count:][:count] {
			values[i*valueBytes+stream] = part
		}
	}
	return nil
}

// readRows reads rows of the current page. marks and indices are room to work in, of the same length.
func (n *Numbers) readRows(numbers []float64, marks, indices []uint32) error {
	if !n.optional || n.marks.skipRepeats(1, len(numbers)) {
		return n.readValues(numbers, indices)
	}
	if err := n.marks.read(marks); err != nil {
		return err
	}
	present := 0
	for _, mark := range marks {
		if mark > 1 {
			return errors.New("a mark of a null is neither 0 nor 1")
		}
		present += int(mark)
	}
	if err := n.readValues(numbers[:present], indices[:present]); err != nil {
		return err
	}
	for row := len(numbers) - 1; row >= present; row-- { // Move the values to their rows, the last one first.
		if marks[row] == 0 {
			numbers[row] = math.NaN()
			continue
		}
		present--
		numbers[row] = numbers[present]
	}
	return nil
}

// readValues reads values of the current page that are not null.
func (n *Numbers) readValues(numbers []float64, indices []uint32) error {
	if !n.indexed {
		size := len(numbers) * n.valueBytes()
		if size > len(n.values) {
			return errShortPage
		}
		n.convert(n.values, numbers)
		n.values = n.values[size:]
		return nil
	}
	if err := n.indices.read(indices); err != nil {
		return err
	}
	dictionary := n.dictionary
	for i, index := range indices {
		if uint64(index) >= uint64(len(dictionary)) {
			return errors.New("a value is not in its dictionary")
		}
		numbers[i] = dictionary[index]
	}
	return nil
}

func (n *Numbers) valueBytes() int {
	if n.stored == format.Int32 || n.stored == format.Float {
		return 4
	}
	return 8
}

// convert fills numbers from plain values, of which there are enough.
func (n *Numbers) convert(values []byte, numbers []float64) {
	order := binary.LittleEndian
	switch {
	case n.stored == format.Double:
		for i := range numbers {
			numbers[i] = math.Float64frombits(order.Uint64(values[8*i : 8*i+8]))
		}
	case n.stored == format.Float:
		for i := range numbers {
			numbers[i] = float64(math.Float32frombits(order.Uint32(values[4*i : 4*i+4])))
		}
	case n.stored == format.Int64 && n.unsigned:
		for i := range numbers {
			numbers[i] = float64(order.Uint64(values[8*i : 8*i+8]))
		}
	case n.stored == format.Int64:
		for i := range numbers {
			numbers[i] = float64(int64(order.Uint64(values[8*i : 8*i+8])))
		}
	case n.unsigned:
		for i := range numbers {
			numbers[i] = float64(order.Uint32(values[4*i : 4*i+4]))
		}
	default:
		for i := range numbers {
			numbers[i] = float64(int32(order.Uint32(values[4*i : 4*i+4])))
		}
	}
}
