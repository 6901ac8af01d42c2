package genesets

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

const layouts = "give a line for each set, with its name, a description and its genes, separated by tabs (GMT); " +
	"or a column for each set (GMX); or a table with the columns term and gene"

// judgedRows is the number of first rows, and of first columns, from which a file's layout is judged.
const judgedRows = 500

// read finds the layout from the first rows, and reads the file so.
func (f *file) read() ([]Set, error) {
	if f.rows == 0 {
		return nil, f.source.Errorf("it has no gene sets")
	}
	head := make([][]string, min(f.rows, judgedRows))
	for row := range head {
		head[row] = trimmed(f.cells(row))
	}
	bare := withoutTrailingNAs(head)
	if f.isTable(bare) {
		return f.readTable(head)
	}
	inLines, inColumns := f.direction(bare)
	switch {
	case inColumns:
		return f.readGMX()
	case inLines && f.isTabbed:
		return f.readGMT()
	case inLines || len(head[0]) < 2:
		return nil, f.source.Errorf("%s is no gene set; %s", f.place(0), layouts)
	}
	return nil, f.source.Errorf("cannot tell whether its sets are lines or columns; end the file's name in .gmt " +
		"if they are lines, or in .gmx if they are columns, or give a table the header term and gene")
}

// withoutTrailingNAs blanks the NAs with which R pads the end of each column.
func withoutTrailingNAs(head [][]string) [][]string {
	bare, goesOn := make([][]string, len(head)), map[int]bool{}
	for row, cells := range slices.Backward(head) {
		cells = slices.Clone(cells)
		for column, cell := range cells {
			if cell == "NA" && !goesOn[column] {
				cells[column] = ""
			} else if cell != "" {
				goesOn[column] = true
			}
		}
		bare[row] = trimmed(cells)
	}
	return bare
}

// isTable recognises a table by its header. With none, its rows are of one width and repeat a name or have weights.
func (f *file) isTable(head [][]string) bool {
	if set, gene := namedColumns(head[0]); set != none && gene != none {
		widest := len(f.cells(0))
		if f.extension() != ".gmt" {
			widest++ // R leaves its row names unnamed.
		}
		isWider := slices.ContainsFunc(head, func(row []string) bool { return len(row) > widest })
		return !f.isTabbed || !isWider || mostlyRepeats(column(head, 0)) // Else it is GMT under a header.
	}
	width := len(head[len(head)-1])
	if width < 2 || slices.ContainsFunc(head[1:], func(row []string) bool { return len(row) != width }) {
		return false
	}
	first, second := column(head, 0), column(head, 1)
	switch {
	case f.extension() == ".gmx", f.extension() == ".gmt" && !mostlyRepeats(first), mostly(second, isPlaceholder):
		return false
	case len(head[0]) == width-1 && f.extension() != ".gmt" && celltext.AllWhole(first[1:]): // R's row numbers.
		return true
	case width == 2:
		return len(head[0]) == 2 && (celltext.HasRepeats(filled(first)) || celltext.HasRepeats(second))
	}
	return mostlyRepeats(filled(first)) && !slices.Contains(first[1:], "") || width == 3 && areWeights(column(head[1:], 2))
}

// direction says whether the sets are lines or columns, by the first sign that tells. It may say neither.
func (f *file) direction(head [][]string) (inLines, inColumns bool) {
	if len(head) < 2 || !fitsColumns(head) {
		return true, false
	}
	firstRow := head[0][min(2, len(head[0])-1):] // Its first two cells are no genes in GMT either.
	hasGap := func(row []string) bool {
		return len(row) > 0 && row[0] == "" || len(row) > 2 && slices.Contains(row[2:], "")
	}
	inLine, inColumn := countRepeats(head)
	signs := [][2]bool{ // Of lines, and of columns.
		{false, isPlaceholder(head[1][0]) && mostly(head[1], isPlaceholder)},
		{len(head) == 2, false},
		{mostly(filled(column(head[1:], 1)), describes) || len(filled(column(head, 1))) == 0 && len(head[0]) > 2, false},
		{mostly(filled(column(head[2:], 0)), isSetName), len(head[0]) > 2 && mostly(firstRow, isSetName)},
		{f.extension() == ".gmt", f.extension() == ".gmx"},
		{false, mostly(head[1], describes) || slices.ContainsFunc(head, hasGap)},
		{false, len(head[0]) == 2 && isSetName(head[0][0]) && isSetName(head[0][1])},
		{inColumn > 2+5*inLine, inLine > 2+5*inColumn}, // Sets share genes, but one set seldom has a gene twice.
		{len(head[0]) > 2 && mostlyRepeats(column(head, 1)), false},
	}
	for _, sign := range signs {
		if sign[0] != sign[1] {
			return sign[0], sign[1]
		}
	}
	return false, false
}

// fitsColumns reports whether the rows could be GMX: under its descriptions, no column goes on once it has ended.
func fitsColumns(head [][]string) bool {
	if len(head[0]) == 0 || slices.Contains(head[0], "") {
		return false
	}
	for row := 1; row < len(head); row++ {
		above := head[row-1]
		if row == 2 {
			above = head[0]
		}
		for column, cell := range head[row] {
			if cell != "" && (column >= len(above) || above[column] == "") {
				return false
			}
		}
	}
	return len(head[1]) > 0
}

// countRepeats counts the genes that come again in their own line, and in their own column.
func countRepeats(head [][]string) (inLine, inColumn int) {
	count := func(cells []string) int {
		genes := slices.DeleteFunc(slices.Clone(cells[min(2, len(cells)):]), isPlaceholder)
		distinct, _ := names.Distinct(genes)
		return len(genes) - len(distinct)
	}
	for _, row := range head[2:] {
		inLine += count(row[:min(len(row), judgedRows)])
	}
	for index := 2; index < min(len(head[0]), judgedRows); index++ {
		inColumn += count(column(head, index))
	}
	return inLine, inColumn
}

// extension returns that of the file's name, under any of its compression.
func (f *file) extension() string {
	name := strings.ToLower(f.source.File.Path)
	for _, packed := range []string{".gz", ".zst", ".bz2"} {
		name = strings.TrimSuffix(name, packed)
	}
	return filepath.Ext(name)
}

// setName matches what names a set and never a gene: several words, or a name such as GO:0006915, hsa04110 or set1.
var setName = regexp.MustCompile(`\w \w|\pL{3}_\pL{2}|` +
	`^(GO:|R-[A-Z]{3}-|WP|hsa|mmu)\d+$|^(?i:set|pathway|module|cluster)_?\d+$`)

func isSetName(cell string) bool { return setName.MatchString(cell) }

// isPlaceholder recognises the usual descriptions of a set, which are never its name: none, na, and a web address.
func isPlaceholder(cell string) bool {
	isAddress := strings.HasPrefix(cell, "http://") || strings.HasPrefix(cell, "https://")
	return cell == "" || strings.EqualFold(cell, "na") || isAddress
}

// describes reports whether a cell is surely no gene.
func describes(cell string) bool { return isPlaceholder(cell) || isSetName(cell) }

func isList(cell string) bool { return strings.ContainsAny(cell, ",;/ ") }

func isEmpty(cell string) bool { return cell == "" }

func mostly(cells []string, is func(string) bool) bool {
	return 2*len(series.Where(len(cells), func(i int) bool { return is(cells[i]) })) > len(cells)
}

func mostlyRepeats(cells []string) bool { return len(cells) > 2 && !celltext.MostlyDistinct(cells) }

func filled(cells []string) []string { return slices.DeleteFunc(slices.Clone(cells), isEmpty) }

// trimmed returns a row without its padding.
func trimmed(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// column returns a cell of each row, which is empty if the row ends before it.
func column(rows [][]string, index int) []string {
	cells := make([]string, len(rows))
	for i, row := range rows {
		if index < len(row) {
			cells[i] = row[index]
		}
	}
	return cells
}
