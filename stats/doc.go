// Package stats tests each gene of an expression matrix, whose rows are genes
// and whose columns are samples. NaN is a missing value, and so is an infinite one.
//
// One-sample, paired, two-group, many-group and covariate designs are all one
// linear model,
//
//	y = Nγ + Xβ + ε,
//
// where N holds the nuisance terms and X the tested columns. The coefficients β
// are called the effects. A contrast is a vector c of weights on them, with the
// estimate c′β and the variance σ²·c′Vc.
//
// An analysis has three steps:
//
//  1. [NewDesign] checks a [Model] and factors it.
//  2. [Design.Fit] reduces any block of rows to a few numbers a gene.
//  3. [Design.Test] turns the fits of all genes into t, F, M2 and p-values.
//
// [Tests.Dunnett] and [Tests.Margins] then allow for a gene's several contrasts, and
// [Design.Permute] for all the genes. [Design.Resample] gives a k-FWER list, and a [Bound] on any list,
// under any correlation of the genes. [Design.Detrend] and [Design.Calibrate] serve
// the ordered procedures, and [Design.Weigh] serves counts.
//
// A [Matrix] gives any other model and contrasts. Where samples are correlated, or differ in
// quality, [Design.Whiten] estimates that before the fit, which is then by generalised least squares.
//
// The work is spread over GOMAXPROCS threads, and no result depends on their number.
package stats
