# Writes the synthetic studies under testdata/, and the values that R computes for them.
# Needs limma, edgeR, multtest and mvtnorm. Run from the project's root:
#   Rscript scripts/make-testdata.R
suppressPackageStartupMessages({ library(edgeR); library(multtest); library(mvtnorm) })
set.seed(20)

save_table <- function(x, path) {
  path <- file.path("testdata", path)
  dir.create(dirname(path), recursive = TRUE, showWarnings = FALSE)
  x[] <- lapply(x, function(column) if (is.double(column)) signif(column, 11) else if (is.logical(column)) tolower(column) else column)
  write.table(x, path, sep = "\t", quote = FALSE, row.names = FALSE)
}
save_matrix <- function(y, path) save_table(data.frame(gene = rownames(y), y, check.names = FALSE), path)
name_matrix <- function(y, samples) `dimnames<-`(y, list(sprintf("g%03d", seq_len(nrow(y))), samples))
noise <- function(m, n) matrix(rnorm(m * n), m) * sqrt(0.08 * 6 / rchisq(m, 6))

# ---- Synthetic studies ----
twin_sheet <- data.frame(sample = paste0(rep(sprintf("f%d", 1:8), each = 2), c("a", "b")), family = rep(sprintf("f%d", 1:8), each = 2), status = c("healthy", "ill"))
twins <- runif(400, 4, 12) + matrix(rnorm(400 * 8), 400)[, rep(1:8, each = 2)] + noise(400, 16) +
  outer(c(rnorm(40, 0, 0.7), rep(0, 360)), twin_sheet$status == "ill")
twins <- name_matrix(round(twins, 3), twin_sheet$sample)
save_matrix(twins, "twins/expression.tsv"); save_table(twin_sheet, "twins/samples.tsv")

sizes <- c("normal", "small", "medium", "large")
sheet <- data.frame(sample = sprintf("s%02d", 1:22), size = rep(sizes, c(5, 7, 6, 4)), batch = rep_len(c("x", "y", "z"), 22), age = round(runif(22, 30, 60), 1))
group <- factor(sheet$size, sizes)
effects <- cbind(0, matrix(rnorm(120 * 3, 0, 0.5), 120) * (1:120 <= 40))
y <- name_matrix(round(runif(120, 4, 12) + effects[, group] + noise(120, 22), 4), sheet$sample)
holes <- replace(y, sample(length(y), 130), NA)
save_matrix(y, "groups/expression.tsv"); save_matrix(holes, "groups/missing.tsv"); save_table(sheet, "groups/samples.tsv")

count_sheet <- data.frame(sample = sprintf("r%02d", 1:12), dose = rep(c("none", "low", "high"), each = 4), sex = c("F", "M"))
dose <- factor(count_sheet$dose, c("none", "low", "high"))
mu <- exp(rnorm(300, 3.5, 2) + (cbind(0, matrix(rnorm(600), 300) * (1:300 <= 50)))[, dose]) * rep(runif(12, 0.6, 1.6), each = 300)
counts <- name_matrix(matrix(rnbinom(length(mu), mu = mu, size = 60 / rchisq(300, 6)), 300), count_sheet$sample)
save_matrix(counts, "counts/counts.tsv"); save_table(count_sheet, "counts/samples.tsv")

# ---- The procedures, straight from their definitions ----
# P(max|T| >= t) in up to three dimensions, from Genz's deterministic orthant probabilities.
p_max <- function(t, corr, df) {
  q <- nrow(corr)
  if (q == 1) return(2 * pt(-abs(t), df))
  if (df != round(df)) return(NA)
  corners <- as.matrix(expand.grid(rep(list(c(1, -1)), q)))
  1 - sum(apply(corners, 1, function(s) prod(s) * pmvt(upper = s * abs(t), corr = corr, df = df, algorithm = TVPACK(1e-14))))
}

walk <- function(p, m2, level, jumps) {
  o <- order(-m2)
  replace(logical(length(p)), o, p[o] <= level & cumsum(p[o] > level) < jumps)
}

arrow <- function(called, sign) ifelse(called, ifelse(sign > 0, "up", "down"), "none")

# Fits every gene by lm(). `weights` has a row for each contrast over the term `tested`.
analyse <- function(name, y, data, full, null, tested, weights, k = 3, alpha = 0.05) {
  rows <- do.call(rbind, lapply(rownames(y), function(g) {
    data$y <- y[g, ]
    fit <- lm(full, data); fit0 <- lm(null, data)
    own <- grep(tested, names(coef(fit)), fixed = TRUE)
    estimate <- drop(weights %*% coef(fit)[own]); v <- weights %*% vcov(fit)[own, own] %*% t(weights)
    t <- estimate / sqrt(diag(v)); df <- fit$df.residual; test <- anova(fit0, fit)
    data.frame(gene = g, contrast = rownames(weights), estimate, se = sqrt(diag(v)), df, t, p = 2 * pt(-abs(t), df),
               p_within = sapply(t, p_max, cov2cor(v), df), m2 = (deviance(fit) + t^2 * sigma(fit)^2) / (df + 1),
               f = test$F[2], p_anova = test$`Pr(>F)`[2], gene_m2 = deviance(fit0) / fit0$df.residual)
  }))
  genes <- rows[!duplicated(rows$gene), ]
  genes <- data.frame(gene = genes$gene, f = genes$f, p_anova = genes$p_anova, m2 = genes$gene_m2, p_screen = tapply(rows$p_within, rows$gene, min))
  genes$p_screen_adj <- p.adjust(genes$p_screen, "BH")
  genes$screened <- genes$p_screen_adj <= alpha
  m <- nrow(genes); q <- genes$p_screen_adj[match(rows$gene, genes$gene)]
  rows$direction <- arrow(q <= alpha & rows$p_within <= sum(genes$screened) * alpha / m, rows$t)
  rows$p_mdfdr <- pmin(1, pmax(q, sapply(rows$p_within, function(p) min(pmax(sort(genes$p_screen_adj), p * m / 1:m)))))
  jumps <- max(which(pbinom(k - 1, 1:1000 + k - 1, alpha, lower.tail = FALSE) <= alpha))
  genes$kfwer <- walk(genes$p_anova, genes$m2, alpha, jumps)
  by_contrast <- function(level) arrow(unsplit(lapply(split(rows, rows$contrast), function(r) walk(r$p, r$m2, level, jumps)), rows$contrast), rows$t)
  rows$kfwer_direction <- by_contrast(alpha)
  rows$kfwer_any_dependence_direction <- by_contrast(k * alpha / (jumps + k - 1))
  save_table(genes, paste0("expected/", name, "/genes.tsv"))
  save_table(rows[setdiff(names(rows), c("f", "p_anova", "gene_m2"))], paste0("expected/", name, "/contrasts.tsv"))
}

labelled <- function(weights, ...) `rownames<-`(weights, c(...))
versus <- labelled(diag(3), paste0(sizes[-1], "_vs_normal"))
successive <- labelled(rbind(c(1, 0, 0), c(-1, 1, 0), c(0, -1, 1)), paste0(sizes[-1], "_vs_", sizes[-4]))
data <- cbind(sheet, group)
analyse("twins", twins, twin_sheet, y ~ family + status, y ~ family, "status", labelled(diag(1), "ill_vs_healthy"))
analyse("groups", y, data, y ~ group, y ~ 1, "group", versus)
analyse("adjusted", holes, data, y ~ batch + age + group, y ~ batch + age, "group", successive)
analyse("slope", holes, data, y ~ batch + age, y ~ batch, "age", labelled(diag(1), "age"))
analyse("one-sample", holes, data, y ~ 1, y ~ 0, "(Intercept)", labelled(diag(1), "mean"))

# ---- Two-group tests on each contrast ----
each_contrast <- function(name, y, test) {
  save_table(do.call(rbind, lapply(rownames(y), function(g) do.call(rbind, lapply(sizes[-1], function(level)
    data.frame(gene = g, contrast = paste0(level, "_vs_normal"), test(na.omit(y[g, group == level]), na.omit(y[g, group == "normal"]))))))),
    paste0("expected/", name, "/contrasts.tsv"))
}
from_t <- function(test) list(se = test$stderr, df = unname(test$parameter), p = test$p.value)
# Groups this small take Welch's t on one less than the size of the smaller.
each_contrast("welch", holes, function(a, b) {
  test <- t.test(a, b)
  df <- min(length(a), length(b)) - 1
  list(se = test$stderr, df = df, p = 2 * pt(-abs(unname(test$statistic)), df))
})
each_contrast("pairwise", holes, function(a, b) from_t(t.test(a, b, var.equal = TRUE)))

# ---- limma and edgeR ----
from_limma <- function(name, fit, columns, contrasts) {
  save_table(data.frame(gene = rownames(fit), contrast = rep(contrasts, each = nrow(fit)), estimate = c(fit$coefficients[, columns]),
                        df = fit$df.total, t = c(fit$t[, columns]), p = c(fit$p.value[, columns])), paste0("expected/", name, "/contrasts.tsv"))
}
from_limma("moderated", eBayes(lmFit(holes, model.matrix(~group))), 2:4, rownames(versus))
from_limma("quantile-trend", eBayes(lmFit(normalizeQuantiles(log2(holes + 1)), model.matrix(~group)), trend = TRUE), 2:4, rownames(versus))
dge <- DGEList(counts)
dge <- calcNormFactors(dge[filterByExpr(dge, group = dose), , keep.lib.sizes = FALSE])
design <- model.matrix(~dose + count_sheet$sex)
from_limma("counts", eBayes(lmFit(cpm(dge, log = TRUE), design), trend = TRUE), 2:3, c("low_vs_none", "high_vs_none"))
from_limma("voom", eBayes(lmFit(voom(dge, design), design)), 2:3, c("low_vs_none", "high_vs_none"))

# ---- Rank tests. R is exact only without ties, so genes with ties are left out. ----
untied <- holes[apply(holes, 1, function(v) !anyDuplicated(na.omit(v))), ]
each_contrast("wilcoxon", untied, function(a, b) list(p = wilcox.test(a, b)$p.value))
save_table(data.frame(gene = rownames(holes), p_kfwer = apply(holes, 1, function(v) kruskal.test(v, group)$p.value)), "expected/wilcoxon/genes.tsv")
# t on ranks, against every choice of the first group's samples.
each_contrast("rank-t", holes, function(a, b) {
  ranks <- rank(c(a, b))
  size <- function(first) {
    within <- sum((ranks[first] - mean(ranks[first]))^2) + sum((ranks[-first] - mean(ranks[-first]))^2)
    abs(mean(ranks[first]) - mean(ranks[-first])) / sqrt(within)
  }
  list(p = mean(combn(length(ranks), length(a), size) >= size(seq_along(a)) - 1e-9))
})
differences <- round(twins[, twin_sheet$status == "ill"] - twins[, twin_sheet$status == "healthy"], 3)
differences <- differences[apply(differences, 1, function(d) !anyDuplicated(abs(c(0, d)))), ]
save_table(data.frame(gene = rownames(differences), contrast = "ill_vs_healthy", p = apply(differences, 1, function(d) wilcox.test(d)$p.value)),
           "expected/signed-rank/contrasts.tsv")

# ---- Westfall and Young, by complete enumeration ----
from_multtest <- function(name, procedure, y, labels, test) {
  capture.output(result <- procedure(y, labels, test = test, B = 0))
  result <- result[order(result$index), ]
  save_table(data.frame(gene = rownames(y), p_perm = result$rawp, p_adj = result$adjp), paste0("expected/", name, "/genes.tsv"))
}
two <- group %in% c("normal", "small")
from_multtest("maxt", mt.maxT, y[, two], as.integer(group[two]) - 1, "t.equalvar")
from_multtest("minp", mt.minP, y[, two], as.integer(group[two]) - 1, "t.equalvar")
from_multtest("maxt-paired", mt.maxT, twins, rep(0:1, 8), "pairt")

# ---- Adjusted p-values ----
p <- c(0, 1, NA, 0.02, 0.02, signif(rbeta(95, 0.25, 1), 4))
save_table(data.frame(p, sapply(c(bonferroni = "bonferroni", holm = "holm", hochberg = "hochberg", bh = "BH", by = "BY"), function(method) p.adjust(p, method))),
           "expected/adjusted-p.tsv")

# ---- General designs, for the tests of package stats ----
# A synthetic study: 11 patients with one to four samples each. Disease lies between patients, and tissue within them.
set.seed(15)
patient <- rep(0:10, c(4, 3, 2, 1, 2, 4, 2, 3, 1, 2, 2))
nested <- data.frame(sample = sprintf("n%02d", seq_along(patient)), patient, disease = as.integer(patient >= 5),
                     tissue = rep_len(0:1, 26), batch = rep_len(0:2, 26), age = round(runif(26, 30, 60), 1))
spread <- replace(rep(1, 26), c(3, 17), c(2.5, 1.8))
errors <- function(m) (0.8 * matrix(rnorm(m * 11), m)[, patient + 1] + matrix(rnorm(m * 26), m)) * rep(spread, each = m) * sqrt(0.5 / rchisq(m, 6))
values <- name_matrix(round(runif(80, 4, 12) + outer(rnorm(80) * (1:80 <= 20), nested$disease * nested$tissue) + errors(80), 3), nested$sample)
gapped <- replace(values, sample(length(values), 90), NA)
reads <- name_matrix(matrix(rpois(80 * 26, exp(runif(80, 2, 7) + errors(80))), 80), nested$sample)
save_table(nested, "nested/samples.tsv"); save_matrix(values, "nested/expression.tsv")
save_matrix(gapped, "nested/missing.tsv"); save_matrix(reads, "nested/counts.tsv")

# The model is coded so that the two contrasts are coefficients, which limma fits exactly whatever the weights.
design <- with(nested, model.matrix(~disease + age + factor(batch) + I(tissue * (1 - disease)) + I(tissue * disease)))
libraries <- 1e6 + 5e4 * seq_len(26)
# Weights that are blind to the labels: under the null model, on the half of the genes with the least variance there.
blind_weights <- function(y, null, weights = NULL) {
  quiet <- order(lmFit(y, null, weights = weights)$sigma)[seq_len(ceiling(nrow(y) / 2))]
  arrayWeights(y[quiet, ], null, weights[quiet, ], method = "reml", tol = 1e-14)
}
blind_voom_weights <- function(counts, null, ...) {
  w <- NULL
  for (round in 1:2) {
    v <- voom(counts, null, weights = w, ...)
    w <- blind_weights(v$E, null, v$weights)
  }
  w
}
estimates <- data.frame()
save_general <- function(name, y, weights, correlation, sample_weights, trend = FALSE) {
  fit <- if (correlation == 0) lmFit(y, design, weights = weights) else lmFit(y, design, weights = weights, block = patient, correlation = correlation)
  moderated <- eBayes(fit, trend = trend)
  columns <- data.frame(gene = rownames(y), estimate = fit$coefficients[, 6:7], t = moderated$t[, 6:7], p_lfc = treat(fit, lfc = 0.3, trend = trend)$p.value[, 6:7])
  save_table(setNames(columns, c("gene", paste0(rep(c("estimate", "t", "p_lfc"), each = 2), 1:2)))[1:20, ], paste0("expected/nested/", name, ".tsv"))
  estimates <<- rbind(estimates, data.frame(name, correlation, weight = t(unname(sample_weights))))
}
consensus <- function(y, weights) duplicateCorrelation(y, design, block = patient, weights = weights)$consensus.correlation
equal <- rep(1, 26)
save_general("random", values, NULL, consensus(values, NULL), equal)
save_general("random-missing", gapped, NULL, consensus(gapped, NULL), equal, trend = TRUE)
w <- blind_weights(values, design[, 1:5])
save_general("weights", values, w, 0, w)
save_general("both", values, w, consensus(values, w), w)
save_general("both-missing", gapped, w, consensus(gapped, w), w)
for (name in c("voom-random", "voom-weights", "voom-both")) {
  w <- if (name == "voom-random") equal else blind_voom_weights(reads, design[, 1:5], lib.size = libraries)
  correlation <- 0
  precision <- function() voom(reads, design, libraries, weights = w, block = patient, correlation = correlation)
  for (round in 1:2) {
    v <- precision()
    if (name != "voom-weights") correlation <- consensus(v$E, t(w * t(v$weights)))
  }
  v <- precision()
  save_general(name, v$E, t(w * t(v$weights)), correlation, w)
}
save_table(estimates, "expected/nested/estimates.tsv")

# ---- The design flags, for testdata/script/designs.txt ----
# A synthetic factorial study: two genotypes on three diets, three mice each. The matrix has its columns reversed.
set.seed(17)
mice <- data.frame(sample = sprintf("m%02d", 1:18), genotype = rep(c("wt", "ko"), each = 9), diet = rep(c("chow", "fat", "sugar"), each = 3),
                   batch = 1:3, age = round(runif(18, 8, 20), 1))
cell <- factor(paste(mice$diet, mice$genotype), unique(paste(mice$diet, mice$genotype)))
shifts <- (matrix(rnorm(60 * 6, 0, 0.6), 60) * (1:60 <= 25))[, cell]
y <- name_matrix(round(runif(60, 4, 12) + shifts + noise(60, 18), 3), mice$sample)
y[cbind(1:12 * 5, 1:12)] <- NA
reads <- name_matrix(matrix(rnbinom(60 * 18, mu = exp(rnorm(60, 3, 2) + 2 * shifts), size = 10), 60), mice$sample)
save_table(mice, "factorial/samples.tsv"); save_matrix(y[, 18:1], "factorial/expression.tsv"); save_matrix(reads, "factorial/counts.tsv")

# Fits each gene by lm(), and tests the rows of `weights` on its coefficients: each by t and max-t, and all by F.
from_lm <- function(name, model, weights) {
  rows <- do.call(rbind, lapply(rownames(y), function(g) {
    fit <- lm(update(model, y ~ .), cbind(mice, cell, y = y[g, ]))
    weights <- t(sapply(weights, function(w) replace(0 * coef(fit), names(w), w)))
    estimate <- drop(weights %*% coef(fit)); v <- weights %*% vcov(fit) %*% t(weights)
    t <- estimate / sqrt(diag(v)); df <- fit$df.residual
    data.frame(gene = g, contrast = rownames(weights), estimate, se = sqrt(diag(v)), df, p = 2 * pt(-abs(t), df),
               p_within = if (nrow(v) <= 2) sapply(t, p_max, cov2cor(v), df) else NA, f = drop(estimate %*% solve(v, estimate)) / nrow(v))
  }))
  rows$p_bh <- ave(rows$p, rows$contrast, FUN = function(p) p.adjust(p, "BH"))
  save_table(rows[!duplicated(rows$gene), c("gene", "f")], paste0("expected/", name, "/genes.tsv"))
  save_table(rows[names(rows) != "f" & !sapply(rows, anyNA)], paste0("expected/", name, "/contrasts.tsv"))
}
cells <- function(...) setNames(c(...), paste0("cell", names(c(...))))
from_lm("across", ~ 0 + cell + factor(batch), list(
  fat_vs_chow_in_wt = cells(`fat wt` = 1, `chow wt` = -1), sugar_vs_fat_in_wt = cells(`sugar wt` = 1, `fat wt` = -1),
  fat_vs_chow_in_ko = cells(`fat ko` = 1, `chow ko` = -1), sugar_vs_fat_in_ko = cells(`sugar ko` = 1, `fat ko` = -1)))
from_lm("interaction", ~ diet * genotype, list(
  fat_vs_chow_in_ko_minus_wt = c(`dietfat:genotypewt` = -1), sugar_vs_chow_in_ko_minus_wt = c(`dietsugar:genotypewt` = -1)))
from_lm("contrast", ~ diet + age, list(rich = c(dietfat = 0.5, dietsugar = 0.5), kind = c(dietfat = 1, dietsugar = -1)))
from_lm("formula", ~ genotype * diet + factor(batch) + splines::ns(age, 2), list(
  wt_on_fat = c(genotypewt = 1, `genotypewt:dietfat` = 1), curve = c(`splines::ns(age, 2)2` = 1)))

# The filter goes by cell: three samples, where by diet it would be six.
dge <- DGEList(reads)
dge <- calcNormFactors(dge[filterByExpr(dge, group = cell), , keep.lib.sizes = FALSE])
design <- model.matrix(~ genotype + genotype:diet, mice)
from_limma("across-voom", eBayes(lmFit(voom(dge, design), design)), 3:6,
           paste0(rep(c("fat", "sugar"), each = 2), "_vs_chow_in_", c("ko", "wt")))
fit <- treat(lmFit(y, model.matrix(~diet, mice)), lfc = 0.2)
save_table(data.frame(gene = rownames(y), contrast = rep(c("fat_vs_chow", "sugar_vs_chow"), each = 60), p = c(fit$p.value[, 2:3]),
                      p_bh = c(apply(fit$p.value[, 2:3], 2, p.adjust, "BH"))), "expected/lfc/contrasts.tsv")

# A synthetic nested study: twelve patients in two groups, with four biopsies each.
biopsies <- data.frame(sample = sprintf("p%02d_%d", rep(1:12, each = 4), 1:4), patient = sprintf("p%02d", rep(1:12, each = 4)),
                       outcome = rep(c("remission", "relapse"), each = 24))
of_patient <- function() (matrix(rnorm(60 * 12, 0, 0.3), 60) + outer(rnorm(60) * (1:60 <= 15), 1:12 > 6))[, rep(1:12, each = 4)]
y <- name_matrix(round(runif(60, 4, 12) + of_patient() + noise(60, 48) * rep(replace(rep(1, 48), 7, 3), each = 60), 2), biopsies$sample)
reads <- name_matrix(matrix(rnbinom(60 * 48, mu = exp(runif(60, 3, 7) + of_patient()), size = 10), 60), biopsies$sample)
save_table(biopsies, "biopsies/samples.tsv"); save_matrix(y, "biopsies/expression.tsv"); save_matrix(reads, "biopsies/counts.tsv")
design <- model.matrix(~ I(outcome == "relapse"), biopsies)
from_whitened <- function(name, ...) {
  fit <- eBayes(lmFit(..., design = design))
  save_table(data.frame(gene = rownames(fit), contrast = "relapse_vs_remission", estimate = fit$coefficients[, 2], df = fit$df.total, t = fit$t[, 2]),
             paste0("expected/", name, "/contrasts.tsv"))
}
within_patient <- function(y, ...) duplicateCorrelation(y, design, block = biopsies$patient, ...)$consensus.correlation
from_whitened("random", y, block = biopsies$patient, correlation = within_patient(y))
from_whitened("sample-weights", y, weights = blind_weights(y, design[, 1, drop = FALSE]))
dge <- DGEList(reads)
dge <- calcNormFactors(dge[filterByExpr(dge, group = biopsies$outcome), , keep.lib.sizes = FALSE])
v <- voom(dge, design)
for (round in 1:2) {
  correlation <- within_patient(v)
  v <- voom(dge, design, block = biopsies$patient, correlation = correlation)
}
from_whitened("random-voom", v, block = biopsies$patient, correlation = correlation)
w <- blind_voom_weights(dge, design[, 1, drop = FALSE])
v <- voom(dge, design, weights = w)
from_whitened("sample-weights-voom", v$E, weights = t(w * t(v$weights)))

# Gene sets, straight from their definition. null is the model without the contrast, and x the column that it lacks.
members <- setNames(lapply(0:23, function(k) sprintf("g%03d", 4 * k + seq_len(10 + k %% 7 * 3))), sprintf("pathway%02d", 1:24))
writeLines(paste(names(members), "synthetic", sapply(members, paste, collapse = "\t"), sep = "\t"), "testdata/groups/sets.gmt")
from_sets <- function(name, file, null, x, contrast) {
  y <- as.matrix(read.delim(file.path("testdata", file), row.names = 1))
  z <- t(apply(y, 1, function(row) replace(row, !is.na(row), lm.fit(null[!is.na(row), , drop = FALSE], na.omit(row))$residuals)))
  null_df <- rowSums(!is.na(y)) - ncol(null)
  z[is.na(z)] <- 0
  prior <- fitFDist(rowSums(z^2) / null_df, null_df)
  v <- scale(z / sqrt(rowSums(z^2) + prior$df2 * prior$scale), scale = FALSE)
  u <- lm.fit(null, x)$residuals
  u <- u / sqrt(sum(u^2))
  df <- ncol(y) - ncol(null) - 1
  n <- lengths(members)
  w <- t(sapply(members, function(genes) colMeans(v[genes, ])))
  b <- drop(w %*% u)
  s2 <- (rowSums(w^2) - b^2) / df
  s2 <- (df * s2 + 4 * exp(fitted(lm(log(s2) ~ log(n))) - digamma(df / 2) + log(df / 2))) / (df + 4)
  r <- drop(v %*% u)
  total <- s2 + max(0, mean(r^2) - mean(rowSums(v^2) - r^2) / df) * (1 / n - 1 / nrow(y))
  p <- 2 * pt(-abs(b) / sqrt(s2), df + 4)
  competitive <- pmax(p, 2 * pt(-abs(b) / sqrt(total), (df + 4) * (total / s2)^2))
  save_table(data.frame(set = names(members), contrast, size = n, t = b / sqrt(s2), p, p_bh = p.adjust(p, "BH"), p_competitive = competitive,
                        p_competitive_bh = p.adjust(competitive, "BH")), paste0("expected/", name, "/gene_sets.tsv"))
}
sheet <- read.delim("testdata/twins/samples.tsv")
from_sets("sets-twins", "twins/expression.tsv", model.matrix(~family, sheet), as.numeric(sheet$status == "ill"), "ill_vs_healthy")
sheet <- read.delim("testdata/groups/samples.tsv")
from_sets("sets-missing", "groups/missing.tsv", model.matrix(~ batch + age + factor(size == "small") + factor(size == "medium"), sheet),
          as.numeric(sheet$size == "large"), "large_vs_normal")
