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
// A matrix passes five steps, of which the first three are packages under
// internal. A table or a sample sheet stops after the second.
//
//  1. source opens the file, unpacks it and hashes it.
//  2. formats recognises it, and has delimited, dialect, columnar or workbook make
//     a grid of it: named columns, and rows that are read in batches.
//  3. layout finds whether a row is a gene, a sample or a pair of them, and which
//     columns hold ids, annotation and values.
//  4. The samples are matched by name with the sheet's (match.go).
//  5. The [Reader] hands out blocks of genes. Several files each take these steps,
//     and are then joined by gene id (join.go).
//
// A format has only the second step to provide. It then gets compression,
// standard input, every layout and the matching of samples.
package ingest
