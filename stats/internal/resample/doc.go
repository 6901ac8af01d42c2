// Package resample controls the k-FWER by resampling (Westfall and Young 1993; Romano and Wolf 2007), and bounds the
// number of truly changed genes in any list (Blanchard, Neuvial and Roquain 2020; Andreella et al. 2023).
//
// # Definition
//
// The k-FWER is the chance of k or more false calls, and α is its limit. Each contrast is treated on its own. Its null
// model is the linear model with that contrast set to zero, and u is the unit vector that lies in the full model and is
// orthogonal to the null model. Each of the m tested genes has
//
//	z    its residuals under the null model, with 0 for a missing value;
//	x    = (z·u)²/(|z|² + d₀s₀²), where d₀ and s₀² are a prior's df and variance, estimated without the tested labels;
//	q    = P(Beta(½, (df + d₀)/2) ≥ x), with df from the full model. For an infinite d₀, x = (z·u)²/s₀² is χ² on 1 df.
//
// So q is the unadjusted p-value of a moderated t, and no FDR q-value.
//
// A draw replaces u, in all genes alike, which keeps their correlation. There are B draws, and draw 0 is the observed
// u. With q₍ⱼ₎ the j-th smallest q of a draw, and K = min(m, 1000),
//
//	a gene's adjusted p  = (1 + the number of other draws whose q₍ₖ₎ is at most its observed q)/B;
//	a draw's pivot       = the least over j = k…K of q₍ⱼ₎/(j − k + 1);
//	λ                    = the (⌊αB⌋ + 1)-th smallest pivot;
//	a list's bound       = the largest over j = k…K of #{its q < λ·(j − k + 1)} − (j − 1), or 0.
//
// If k > m, the p-values use m for k. If k > K, every bound is 0. This is a single step, with no stepping down.
//
// With confidence 1 − α, every list has at least its bound of truly changed genes. That assumes errors which are
// exchangeable under permutations, symmetric under sign flips, or normal under rotations.
//
// # Steps
//
//  1. Factor the model, and find each contrast's u (model.go).
//  2. Choose its draws: permutations of exchangeable samples, or sign flips (draws.go). It takes random rotations after
//     whitening, with fewer than 100 relabellings, or if those keep over a fifth of u on average. Under a random effect,
//     the parts between and within its levels rotate apart, which is exact for levels of one size (levels.go).
//  3. Read the genes, a chunk at a time (pass.go), and find their z (residuals.go).
//  4. Multiply z with every draw's u (products.go), and turn x into q (distribution.go). Each draw keeps only its
//     smallest q (smallest.go).
//  5. From those, find the adjusted p-values (contrast.go), λ (pivots.go) and the bounds (bound.go).
//
// Missing values add three things. The gene is fitted without them (absorb.go). A rotated u is projected onto the gene's
// own residuals, and scaled to length 1 (projection.go, by way of rotations.go). And if a share π of the permutations
// would leave the gene untestable, the q that is reported and compared with the draws is q/(1 − π) (untestable.go).
//
// scaled.go lends z and u to the tests of gene sets.
//
// # Short cuts
//
// No result depends on the instruction set, the number of threads or the order of the genes. The rest of the package
// only saves time or memory:
//
//   - A job is a range of one contrast's draws (job.go), and a pass over the genes serves as many jobs as fit in memory
//     (batch.go). The kernel, a routine for matrix products, takes 32 draws at a time: they are a panel, and each is a lane.
//   - A draw keeps only its smallest q. A lane's cutoff is the x below which its draw has no use for a gene. A job's
//     ceiling is the q above which none of its draws has; it is checked against what λ needs (smallest.go, contrast.go).
//   - Except in rotations.go, z·u is first computed in single precision, as a score. Only one that comes near the cutoff
//     is computed again in double precision (products.go).
//   - Genes are compared by a key: 1/x if all have the same df, and else q, which comes from polynomials (distribution.go).
//   - Without a random effect, rotations are decomposed into a part that all contrasts share, and their own (rotations.go).
//
// Given the draws, the tests hold all of this to the definition, which reference_test.go writes out with no short cut.
package resample
