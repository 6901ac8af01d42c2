// Package stats tests each gene of an expression matrix, whose rows are genes
// and whose columns are samples. NaN is a missing value.
//
// One-sample, paired, two-group, many-group and covariate designs are all one
// linear model. [NewDesign] factors it. [Design.Fit] reduces any block of rows
// to a few numbers a gene, and [Design.Test] turns the fits of all genes into
// t, F, M2 and p-values, Dunnett's among them.
//
// The work is spread over GOMAXPROCS threads, and no result depends on their number.
package stats
