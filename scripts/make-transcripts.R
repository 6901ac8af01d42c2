# Writes testdata/transcripts: a small synthetic study as salmon, kallisto and RSEM write theirs, and the counts of
# genes that tximport makes of each. Run it from the root of the repository: Rscript scripts/make-transcripts.R
library(tximport)
set.seed(20)
folder <- "testdata/transcripts"
samples <- paste0("s", 1:6)

gene <- rep(1:24, times = rep(c(1, 2, 3), 8))
genes <- data.frame(
  transcript = sprintf("ENST%011d.%d", seq_along(gene), 1 + seq_along(gene) %% 3),
  gene = sprintf("ENSG%011d.1", gene)
)[sample(length(gene)), ]
transcripts <- c(genes$transcript, "spike1", "spike2") # These two have no gene.
gene <- c(match(genes$gene, sort(unique(genes$gene))), 0, 0)
full_length <- sample(400:4000, length(transcripts))
usual_reads <- runif(length(transcripts), 50, 900)

write_table <- function(table, ...) {
  path <- file.path(folder, ...)
  dir.create(dirname(path), recursive = TRUE, showWarnings = FALSE)
  write.table(table, path, sep = "\t", quote = FALSE, row.names = FALSE)
  path
}

files <- list()
for (s in seq_along(samples)) {
  second_group <- s > 3
  reads <- usual_reads * rgamma(length(transcripts), 30, 30) * (1 + s / 4)
  reads[gene %in% 1:4 & second_group] <- 5 * reads[gene %in% 1:4 & second_group]
  reads[gene == 5] <- 0 # Off everywhere.
  reads[gene == 6 & s %in% c(1, 2, 5)] <- 0 # Off in some samples.
  reads <- round(reads, 2)
  effective <- round(full_length - 150 - 20 * s + runif(length(transcripts), -30, 30), 2)
  tpm <- round(1e6 * (reads / effective) / sum(reads / effective), 2)

  files$salmon[s] <- write_table(
    data.frame(Name = transcripts, Length = full_length, EffectiveLength = effective, TPM = tpm, NumReads = reads),
    "salmon", samples[s], "quant.sf"
  )
  files$kallisto[s] <- write_table(
    data.frame(target_id = transcripts, length = full_length, eff_length = effective, est_counts = reads, tpm = tpm),
    "kallisto", samples[s], "abundance.tsv"
  )
  effective[gene == 7] <- c(0, 0.4, 0.9, 2, 0.1, 1.5)[s] # As RSEM has it for transcripts shorter than the fragments.
  files$rsem[s] <- write_table(
    data.frame(
      transcript_id = transcripts, gene_id = c(genes$gene, "spike1", "spike2"), length = full_length,
      effective_length = effective, expected_count = reads, TPM = tpm, FPKM = tpm, IsoPct = 100
    ),
    "rsem", paste0(samples[s], ".isoforms.results")
  )
}

write_table(setNames(genes, c("TXNAME", "GENEID")), "tx2gene.tsv")
write_table(data.frame(sample = samples, group = rep(c("a", "b"), each = 3)), "samples.tsv")
for (program in names(files)) {
  imported <- tximport(
    setNames(files[[program]], samples),
    type = program, txIn = TRUE, tx2gene = genes, countsFromAbundance = "lengthScaledTPM", dropInfReps = TRUE
  )
  write_table(data.frame(gene = rownames(imported$counts), imported$counts), paste0(program, "-tximport.tsv"))
}
