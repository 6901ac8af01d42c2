package ingest

// A Layout says how a file lays out a matrix.
type Layout string

// The layouts. The empty Layout is recognised from the sheet's sample names.
const (
	GenesInRows   Layout = "genes-in-rows"
	SamplesInRows Layout = "samples-in-rows"
	Long          Layout = "long" // A row for each gene and sample.
)

// Options settle what a file leaves open. Every field may be left empty.
type Options struct {
	Encoding  string // Of a text file with no byte-order mark, such as "windows-1250".
	Decimal   string // "point" or "comma". The other mark may then group thousands.
	Worksheet string // Of a workbook.

	// For matrices:
	Layout       Layout
	ID           string   // The column of gene ids.
	SampleColumn string   // The sheet's column of sample names.
	ValueColumn  string   // The column of values in a long table, or in a file of one sample.
	NotSamples   []string // Columns of numbers that are annotation.
	Strand       string   // STAR's column: "unstranded", "forward" or "reverse".
	// With Shards > 1, only the Shard-th part of the genes is read, counting from 1.
	Shard, Shards int

	// For a .cls file whose numbers do not appear in order: "number" or "appearance".
	ClassOrder string
}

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
