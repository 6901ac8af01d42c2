// Package maxt computes the tail of the largest absolute value of q correlated t statistics, which is the adjusted
// p-value of Dunnett's test, of Tukey's, and of their relatives. It is deterministic, and accurate for tiny p-values too.
//
// # Definition
//
// A gene's r coefficients have the covariance σ²·V, with V known. Let s² = σ̂²/σ², which is χ²(ν)/ν. Under the null
// hypothesis contrast i has Tᵢ = aᵢ·Z/s, where Z is standard normal in r dimensions, and the unit vectors aᵢ have the
// contrasts' correlations ρᵢⱼ as their cosines (contrasts.go). Then
//
//	P(max|Tᵢ| ≥ t) = E G(t·s),   with the normal tail G(x) = P(max|aᵢ·Z| ≥ x).
//
// # Steps
//
// [Design.Family] takes the first case that applies. The relative error is 1e-7, but in the last about 1e-3.
//
//  1. For r = 1 the tail is Student's.
//  2. For r = 2 or 3 it is a sum of integrals over an angle (lowrank.go, integrate.go).
//  3. If there are r contrasts, and ρᵢⱼ = λᵢλⱼ for loadings with 0 < |λ| < 1, as for independent groups against a
//     reference, the statistics are independent given one shared normal. G is an integral over that (factor.go), whose
//     integrand is tabulated (factorlattice.go).
//  4. Otherwise G is approximated by the closest correlations that contrasts of independent means can have, and
//     log(1 − G) is corrected for what this leaves out (overlaps.go).
//     approximation.go chooses among groups against a reference
//     (nearfactor.go), successive groups (chain.go, nearchain.go), all pairs (allpairs.go, nearpairs.go), and nearly
//     independent sets of those. Each has a fitted estimate of its error. Where that is too large and integration
//     would do better, estimator.go corrects it by quasi-Monte Carlo over directions, which suits any family (rays.go).
//
// In case 4, and as a rule in case 3, G is computed at the nodes of a Chebyshev interpolation in x (grid.go). The mean
// over s is linear in those values, so it is one matrix for each ν. The result is held between the unadjusted p-value
// and Šidák's bound (mixture.go).
//
// The work for a gene is limited, so with many contrasts and a poor approximation the error can pass 1e-3.
// The command in the folder survey measures it.
package maxt
