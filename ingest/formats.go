package ingest

import "regexp"

// A binaryFormat is recognised by a file's first bytes, after decompression.
type binaryFormat struct {
	// recognise may peek at the source, but must not read from it.
	recognise func(s *source) bool
	// open sets the name of the file's format, and the grid's names and rows.
	open func(g *grid) error
}

// binaryFormats are tried in order. A file that is none of them is text.
var binaryFormats = []binaryFormat{
	{isParquet, openParquet},
	{isArrow, openArrow},
	{isWorkbook, openWorkbook},
}

// A textFormat is recognised by the first lines of a text file or of a worksheet.
type textFormat struct {
	recognise func(start textStart) bool
	// open sets the name of the file's format and the grid's names, and leaves text at the first row of the table.
	open func(g *grid, text *textRows) error
}

// A textStart is what a textFormat is recognised from.
type textStart struct {
	lines     []line // The first that are not blank: at least one.
	delimiter delimiter
	purpose   purpose
}

// textFormats are tried in order. Text that is none of them is a plain table (header.go).
var textFormats = []textFormat{
	{isGEO, openGEO},
	{isGDS, openGDS},
	{isContrastsYAML, openContrastsYAML},
	{isGCT, openGCT},
	{isCLS, openCLS},
	{isJSON, refuse("this is JSON, which gxpipe does not read; save it as a table, such as CSV")},
	{isGFFForMatrix, refuse("this is gene annotation (GTF or GFF), not a matrix; give it as --annotation")},
	{isGMTForMatrix, refuse("its lines differ widely in length, so it is no matrix; " +
		"if it holds gene sets (GMT), give it as --gene-sets")},
}

// refuse stands in for the open function of a format that was given in the wrong place.
func refuse(advice string) func(*grid, *textRows) error {
	return func(g *grid, _ *textRows) error { return g.source.errorf("%s", advice) }
}

// jsonOpening matches brackets that stand alone on their line, or that lead to an object's first "key":.
var jsonOpening = regexp.MustCompile(`^\s*[\[{][\[{\s]*($|"[^"]*"\s*:)`)

func isJSON(start textStart) bool { return jsonOpening.Match(start.lines[0].text) }

// unreadFormats are recognised by their first bytes, only to tell the user what to do.
var unreadFormats = []struct {
	marks  []string
	advice string
}{
	{[]string{"\xd0\xcf\x11\xe0"},
		"this is an old .xls workbook, or one with a password; save it as .xlsx without one"},
	{[]string{"\xfd7zXZ"}, "this is xz data; unpack it, or pipe it: xz -dc FILE | gxpipe … -"},
	{[]string{"\x89HDF"}, "this is an HDF5 file (such as .h5ad or .loom); export the matrix as Parquet or TSV"},
	{[]string{"FEA1"}, "this is Feather version 1; write it again as version 2"},
	{[]string{"RDX2\n", "RDX3\n", "X\n\x00\x00\x00"},
		"this is saved R data; export it with write.table or arrow::write_parquet"},
	{[]string{"%PDF"}, "this is a PDF document, not a table"},
	{[]string{"%%MatrixMarket"},
		"this is a sparse Matrix Market file; sum it to one column a sample and save that as TSV"},
	{[]string{"<!DOCTYPE", "<html"}, "this is a web page, not a table; the download probably failed"},
	{[]string{"version https://git-lfs"}, "this is a Git LFS pointer; fetch the data with git lfs pull"},
	{[]string{gzipMark}, "it is compressed twice; unpack it once"},
}

// openFormat recognises the format of the grid's source, and has it fill in the grid.
func (g *grid) openFormat() error {
	for _, unread := range unreadFormats {
		if g.source.startsWith(unread.marks...) {
			return g.source.errorf("%s", unread.advice)
		}
	}
	open := openText
	for _, format := range binaryFormats {
		if format.recognise(g.source) {
			open = format.open
			break
		}
	}
	if err := open(g); err != nil {
		return err
	}
	g.source.warnOfLostCharacters(g.names)
	return g.checkWidth()
}

// openTextFormat recognises the format of text from its first lines, and has it read the header.
func (g *grid) openTextFormat(text *textRows, head []line) error {
	start := textStart{lines: head, delimiter: text.delimiter, purpose: g.purpose}
	for _, format := range textFormats {
		if format.recognise(start) {
			return format.open(g, text)
		}
	}
	return openPlainTable(g, text, head)
}
