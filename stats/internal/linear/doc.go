// Package linear is the least squares of one gene at a time, for the model
//
//	y = Nγ + Xβ + ε,   Z = [N X],
//
// where N has the nuisance terms and X the tested columns. The coefficients β are the effects, and their estimates
// have the covariance σ²·V. Each sample has a weight w, which is 0 where the gene's value is missing.
//
// A [Matrix] holds Z, and [Factor] gives its [QR] for complete genes. A [Fitter] fits genes with that, and factors Z
// again for a gene with missing values or weights; grouped.go does so more quickly for many groups. whiten.go turns
// sample weights and a random effect into ordinary least squares. leverage.go and reml.go have the terms of the REML
// likelihoods from which those two are estimated.
package linear
