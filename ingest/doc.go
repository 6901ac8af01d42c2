// Package ingest reads expression matrices, sample sheets, tables, gene
// annotation and gene sets from the files that people really have.
//
// Start with [Open] for a matrix, [ReadSheet] for its sample sheet, and
// [ReadTable], [ReadAnnotation] or [ReadGeneSets] for the rest.
//
// Formats, compression and encodings are recognised by content. The path "-" is
// standard input. An ambiguous or damaged file gives an error that names the
// file, the place, the cause and the gxpipe flag that settles it. Whatever was
// chosen without asking is told in the result's [Remarks].
//
// # The route of a file
//
// A matrix passes five steps. A table or a sample sheet stops after the second (table.go).
//
//  1. A source opens the file, unpacks it and hashes it (source.go).
//  2. The file's format is recognised (formats.go), and turns the source into a
//     grid: named columns, and rows that are read in batches (grid.go). No later
//     step decodes a file.
//  3. The layout is found (layout.go): a row for each gene (wide.go), for each
//     sample (transposed.go), or for each gene and sample (long.go).
//  4. The columns get their roles of id, annotation or sample (roles.go), and the
//     samples are matched by name with the sheet's (match.go).
//  5. The [Reader] hands out blocks of genes (reader.go). Several files each take
//     these steps, and are then joined by gene id (join.go).
//
// Text has steps of its own within the second: bytes to lines (lines.go), the
// delimiter (delimiter.go), the header (header.go), lines to rows (textrecords.go),
// and rows to cells (fields.go) and numbers (number.go).
//
// # Adding a format
//
// Write one file with two functions, one that recognises the format and one that
// opens it, and name them in one line of a table in formats.go.
//
// A table of text under a header of its own goes in textFormats. Its open function
// reads the lines above the first row, and sets the grid's names; the rows are then
// read for it. gct.go is a short example.
//
// Any other format goes in binaryFormats. Its open function sets the grid's names,
// and its rows to a type with the three methods of rowReader. arrow.go is an example.
//
// Either kind gets compression, standard input, every layout and the matching of
// samples with no more work. To test it, add a file's content to
// TestOrdinaryFilesReadAsTheirCleanTwin.
package ingest
