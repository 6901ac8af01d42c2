# The R side of scripts/benchmark.py.   Rscript peer.R JOB MATRIX SHEET OUT
# A JOB that ends in +batch has the sheet's batch in its model. Jobs on a sample of genes print the seconds that their core took.
suppressPackageStartupMessages(library(data.table))
args <- commandArgs(trailingOnly = TRUE)
job <- sub("+batch", "", args[1], fixed = TRUE)
setDTthreads(0)
rows <- c(multcomp = 200, maxt = 1000, minp = 1000)[job]
cells <- if (endsWith(args[2], ".xlsx")) as.data.table(readxl::read_xlsx(args[2])) else fread(args[2], nrows = if (is.na(rows)) Inf else rows)
y <- as.matrix(cells, rownames = 1)
rm(cells)
group <- factor(fread(args[3])$group) # "control" sorts first.
design <- if (job == args[1]) model.matrix(~group) else model.matrix(~ group + fread(args[3])$batch)

write_limma <- function(fit) {
  fit <- fit[, 2:nlevels(group)]
  fwrite(data.table(gene = rownames(fit), estimate = fit$coefficients, t = fit$t, p = fit$p.value, call = unclass(limma::decideTests(fit))), args[4], sep = "\t")
}
normalised <- function() {
  dge <- edgeR::DGEList(y)
  edgeR::calcNormFactors(dge[edgeR::filterByExpr(dge, group = group), , keep.lib.sizes = FALSE])
}
within_patients <- function() {
  patient <- fread(args[3])$patient
  correlation <- limma::duplicateCorrelation(y, design, block = patient)$consensus.correlation
  limma::lmFit(y, design, block = patient, correlation = correlation)
}
timed <- function(package, work) {
  suppressPackageStartupMessages(library(package, character.only = TRUE))
  cat(system.time(capture.output(work()))[["elapsed"]], "\n")
}
with_sets <- function(test) {
  members <- lapply(strsplit(readLines("sets.gmt"), "\t"), function(cells) cells[-(1:2)])
  sets <- relist(match(unlist(members), rownames(y)), members)
  timed("limma", function() r <- test(y, sets, design))
}
invisible(switch(job,
  limma = write_limma(limma::eBayes(limma::lmFit(y, design))),
  trend = write_limma(limma::eBayes(limma::lmFit(edgeR::cpm(normalised(), log = TRUE), design), trend = TRUE)),
  voom = write_limma(limma::eBayes(limma::lmFit(limma::voom(normalised(), design), design))),
  random = write_limma(limma::eBayes(within_patients())),
  camera = with_sets(limma::camera),
  fry = with_sets(limma::fry),
  multcomp = timed("multcomp", function() for (g in seq_len(nrow(y))) summary(glht(aov(y[g, ] ~ group), linfct = mcp(group = "Dunnett")))),
  maxt = timed("multtest", function() r <- mt.maxT(y, as.integer(group) - 1, test = "t.equalvar", B = 10000)),
  minp = timed("multtest", function() r <- mt.minP(y, as.integer(group) - 1, test = "t.equalvar", B = 10000)),
  stop("unknown job")))
