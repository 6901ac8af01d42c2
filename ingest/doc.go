// Package ingest reads expression matrices, sample sheets, tables, gene
// annotation and gene sets from the files that people really have.
//
// Formats, compression and encodings are recognised by content. The path "-" is
// standard input. An ambiguous or damaged file gives an error that names the
// file, the place, the cause and the gxpipe flag that settles it.
package ingest
