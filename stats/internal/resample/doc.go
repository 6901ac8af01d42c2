// Package resample controls the k-FWER by resampling (Westfall and Young 1993; Romano and Wolf 2007), and bounds the
// number of truly changed genes in any list (Blanchard, Neuvial and Roquain 2020; Andreella et al. 2023).
//
// # Definition
//
// Each contrast is treated on its own. Its null model is the linear model with that contrast set to zero. Of the m
// tested genes, each has
//
//	z    its residuals under the null model, with 0 for a missing value;
//	u    the unit vector that lies in the full model and is orthogonal to the null model;
//	x    = (z·u)²/(|z|² + d₀s₀²), where (d₀, s₀²) is a prior of the variances that is blind to the labels;
//	q    = P(Beta(½, (df + d₀)/2) ≥ x), with df from the full model. For an infinite d₀, x = (z·u)²/s₀² is χ² on 1 df.
//
// A draw replaces u, in all genes alike, which keeps their correlation. There are B draws, and draw 0 is the observed
// u. With q₍ⱼ₎ the j-th smallest q of a draw, and K = min(m, 1000),
//
//	a gene's adjusted p  = (1 + the number of other draws whose q₍ₖ₎ is at most its observed q)/B;
//	a draw's pivot       = the least over j = k…K of q₍ⱼ₎/(j − k + 1);
//	λ                    = the (⌊αB⌋ + 1)-th smallest pivot;
//	a list's bound       = the largest over j = k…K of #{its q < λ(j − k + 1)} − (j − 1), or 0.
//
// This is a single step, with no stepping down. With confidence 1 − α, every list has at least its bound of truly
// changed genes.
//
// # Steps
//
//  1. Factor the model, and find each contrast's u (model.go).
//  2. Choose its draws: permutations of exchangeable samples, sign flips, or random rotations if there are too few of
//     those (draws.go). Under a random effect, the parts between and within its levels rotate apart (levels.go).
//  3. Read the genes, a chunk at a time (pass.go), and find their z (residuals.go).
//  4. Multiply z with every draw's u (products.go), and turn x into q (distribution.go). Each draw keeps only its
//     smallest q (smallest.go).
//  5. From those, find the adjusted p-values (contrast.go), λ (pivots.go) and the bounds (bound.go).
//
// Missing values add three things: a least-squares fit without them (absorb.go), the projection of a rotated u onto
// the samples that a gene has (projection.go), and a factor on the observed q of a gene that some permutations would
// leave untestable (untestable.go).
//
// # Short cuts
//
// No result depends on the instruction set, the number of threads or the order of the genes. The rest of the package
// only saves time or memory:
//
//   - A job is a range of one contrast's draws (job.go), and a pass over the genes serves as many jobs as fit in memory
//     (batch.go). The kernel takes a job's draws 32 at a time: they are a panel, and each of them is a lane.
//   - z·u is first computed in single precision, as a score. Only if that comes near the cutoff under which a draw has
//     no use for an x is it computed again in double precision (products.go).
//   - Genes are compared by a key that rises with q and is cheaper, and q comes from polynomials (distribution.go).
//   - A draw drops the q above a ceiling, which is checked afterwards against what λ needs (smallest.go, contrast.go).
//   - Rotations share most of their work among the contrasts (rotations.go).
//
// The tests hold all of this to the definition, which reference_test.go writes out with no short cut.
package resample
