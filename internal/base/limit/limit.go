// Package limit holds the limits on input. They are far above real use, and
// turn a damaged or hostile file into a quick refusal. docs/input.md lists them.
package limit

// The limits.
const (
	Rows         = 50_000_000    // Genes in a matrix, and rows in a table.
	Lines        = 500_000_000   // Rows in any file. A long table has one for each gene and sample.
	Tests        = 2_000_000_000 // Genes times contrasts.
	Columns      = 2_000_000
	Line         = 256 << 20 // Bytes in a line of text.
	Decompressed = 64 << 30  // Bytes in a decompressed stream.
	Buffered     = 4 << 30   // Bytes of a workbook, or of a binary file that is piped or compressed.
	Cells        = 1 << 31   // Values in a matrix that is held whole.
	Page         = 1 << 30   // Bytes in a Parquet page or an Arrow buffer.
)

// TooManyToHold reports whether a matrix of so many values is past the limit, or past the Memory.
func TooManyToHold(values int) bool { return values > Cells || Exceeds(8*values) }
