// Package maxt computes the tail of the largest of q correlated t statistics, which is the adjusted p-value of
// Dunnett's test, of Tukey's, and of their relatives. It is deterministic, and keeps its relative accuracy far out.
//
// # Definition
//
// A gene's r effects have the covariance σ²·V, and σ² is estimated by σ²s², with s² ~ χ²(ν)/ν. Under the null
// hypothesis contrast i has Tᵢ = aᵢ·Z/s, where Z is standard normal in r dimensions, and the unit vectors aᵢ have the
// contrasts' correlations ρᵢⱼ as their cosines (contrasts.go). Then
//
//	P(max|Tᵢ| ≥ t) = E G(t·s),   with the normal tail G(x) = P(max|aᵢ·Z| ≥ x).
//
// # Steps
//
// [Design.Family] takes the first case that applies. The first three are good to 1e-7, and the last aims at 1e-3.
//
//  1. For r = 1 the tail is Student's.
//  2. For r = 2 or 3 it is a sum of integrals over an angle (lowrank.go, integrate.go).
//  3. If ρᵢⱼ = λᵢλⱼ, as for independent groups against a reference, the statistics are independent given one shared
//     normal, and G is an integral over that (factor.go), whose integrand is tabulated (factorlattice.go).
//  4. Otherwise G is approximated by the nearest family on independent means, and log(1 − G) is corrected for the
//     correlations that this leaves out (overlaps.go). approximation.go chooses among groups against a reference
//     (nearfactor.go), successive groups (chain.go, nearchain.go), all pairs (allpairs.go, nearpairs.go), and nearly
//     independent sets of those. Each states the error to expect. Where that is too large, estimator.go turns to
//     quasi-Monte Carlo integration over directions, which is slow but suits any family (rays.go).
//
// In cases 3 and 4, G is computed at the nodes of a Chebyshev interpolation in x (grid.go). The mean over s is linear
// in those values, so it is one matrix for each ν. The result is held between the unadjusted p-value and Šidák's bound
// (mixture.go).
//
// The work for a gene is limited, so with many contrasts and a poor approximation the error can pass 1e-3.
// The command in the folder survey measures it.
package maxt
