// Package version says which release of gxpipe this is.
package version

// Number is kept in the source, so that every way of building reports it.
// scripts/release.sh and CITATION.cff use the same one.
const Number = "1.1.0"
