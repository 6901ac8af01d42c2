// Package fitfile stores per-gene fits and permutation counts as Parquet. docs/formats.md describes the file.
//
// Users keep these files, so every released version must stay readable. A file states its version, is read by that
// version's own schema, and each of its rows is then converted to today's Row.
//
// To add a column to a released format:
//
//  1. If schemas still reads the present version as Row itself, freeze it first, as released.go does.
//  2. Add the field to Row, and raise Version.
//  3. Add one line to schemas, such as `4: storedAs(func(row Row) Row { return row })`.
//  4. List the new version's columns in version_test.go.
//
// Rows of older files then have the new field's zero value, unless their conversion gives it another. ReadHeader tells
// a caller that needs the column whether a file has it. The header is JSON, and may gain keys within a version.
package fitfile

import (
	"fmt"
	"hash/crc32"
)

// Version is the format that this program writes, and the newest that it reads.
const Version = 3

// schemas has the schema of every version, up to Version.
var schemas = map[int]schema[Row]{
	1: storedAs(rowVersion1.today),
	2: storedAs(rowVersion2.today),
	3: storedAs(func(row Row) Row { return row }),
}

// The keys of the file's metadata.
const (
	versionKey  = "gxpipe.format_version"
	headerKey   = "gxpipe.header"
	checksumKey = "gxpipe.header_crc32" // Parquet checks its pages, but not its metadata.
)

// batchRows is the number of rows that are encoded or decoded at a time.
const batchRows = 256

func checksum(header string) string {
	return fmt.Sprintf("%08x", crc32.ChecksumIEEE([]byte(header)))
}
