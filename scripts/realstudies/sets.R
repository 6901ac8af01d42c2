# Measures the error and the power of the tests of gene sets on studies drawn from real, like samples, and prints a
# Markdown table. It needs limma and edgeR, and runs the gxpipe that is on the PATH.
#   Rscript scripts/realstudies/sets.R COUNTS SETS [STUDIES [DESIGN]]
# COUNTS is a TSV of read counts whose first column names the genes as the GMT file SETS does.
arguments <- commandArgs(trailingOnly = TRUE)
studies <- as.integer(c(arguments[-(1:2)], 100)[1])

counts <- as.matrix(read.delim(arguments[1], row.names = 1))
counts <- counts[rowMeans(counts) >= 20, ]
log_cpm <- function(reads) edgeR::cpm(edgeR::calcNormFactors(edgeR::DGEList(reads)), log = TRUE)
values <- log_cpm(counts)
spreads <- apply(values, 1, sd)

lines <- strsplit(readLines(arguments[2]), "\t")
sets <- setNames(lapply(lines, function(cells) cells[-(1:2)]), sapply(lines, `[`, 1))
sets <- limma::ids2indices(sets[!duplicated(names(sets))], rownames(counts))
sets <- sets[lengths(sets) >= 10]
sets_file <- tempfile()
as_line <- function(name) paste(c(name, "na", rownames(counts)[sets[[name]]]), collapse = "\t")
writeLines(sapply(names(sets), as_line), sets_file)

# A subject is one real sample. One that is measured several times gets half of another's deviations each time.
designs <- list(
  "3+3" = list(group = rep(0:1, c(3, 3))),
  "8+8" = list(group = rep(0:1, c(8, 8))),
  "12+4" = list(group = rep(0:1, c(12, 4))),
  "6 pairs" = list(group = rep(0:1, 6), subject = rep(1:6, each = 2), flags = "--pair subject"),
  "Counts, 5+5" = list(group = rep(0:1, c(5, 5)), flags = "--counts"),
  "4+4 subjects, thrice" = list(group = rep(0:1, c(12, 12)), subject = rep(1:8, each = 3), flags = "--random subject")
)
designs <- designs[grepl(c(arguments[-(1:3)], "")[1], names(designs))]

# Each kind of change gives the genes' shifts, and the sets that were chosen to change.
changes <- list(
  none = function() list(shifts = 0 * spreads),
  scattered = function() list(shifts = rbinom(length(spreads), 1, 0.2) * rnorm(length(spreads), 0, 2) * spreads),
  sets = function() {
    chosen <- sample(names(sets)[lengths(sets) <= 100], 10)
    genes <- unlist(lapply(sets[chosen], function(set) sample(set, length(set) / 2)))
    list(shifts = 2 * spreads * (seq_along(spreads) %in% genes), chosen = chosen)
  }
)

draw_matrix <- function(design, shifts) {
  samples <- length(design$group)
  people <- sample(ncol(values))
  effects <- outer(shifts, design$group)
  if (identical(design$flags, "--counts")) {
    return(round(counts[, people[1:samples]] * 2^effects))
  }
  drawn <- values[, people[1:samples]]
  if (!is.null(design$subject)) {
    drawn <- values[, people[samples + design$subject]] + (drawn - rowMeans(values)) / 2
  }
  round(drawn + effects, 4)
}

# Each of these two returns, for each of its methods, the sets that it names at an FDR of 5%.
by_gxpipe <- function(design, matrix) {
  folder <- tempfile(paste0("study", Sys.getpid()))
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  path <- function(name) file.path(folder, name)
  colnames(matrix) <- paste0("s", seq_len(ncol(matrix)))
  sheet <- cbind(sample = colnames(matrix), group = c("a", "b")[1 + design$group], subject = design$subject)
  write.table(matrix, path("matrix.tsv"), sep = "\t", quote = FALSE, col.names = NA)
  write.table(sheet, path("samples.tsv"), sep = "\t", quote = FALSE, row.names = FALSE)
  status <- system2("gxpipe", stderr = FALSE, c(
    "run", path("matrix.tsv"), "--samples", path("samples.tsv"), "--group group --reference a", design$flags,
    "--gene-sets", sets_file, "--draws 0 --no-report --threads 1 --out", path("out")
  ))
  stopifnot(status == 0)
  tested <- read.delim(path("out/gene_sets.tsv"), quote = "")
  counted <- read.delim(path("out/enrichment.tsv"), quote = "")
  list(
    "`p`" = tested$set[tested$p_bh <= 0.05],
    "`p_competitive`" = tested$set[tested$p_competitive_bh <= 0.05],
    "Counting" = counted$set[counted$procedure == "mdfdr" & counted$p_adj <= 0.05]
  )
}

by_limma <- function(design, matrix) {
  if (identical(design$flags, "--counts")) matrix <- log_cpm(matrix)
  group <- design$group
  if (identical(design$flags, "--random subject")) {
    matrix <- limma::avearrays(matrix, design$subject)
    group <- group[!duplicated(design$subject)]
  }
  paired <- identical(design$flags, "--pair subject")
  model <- if (paired) model.matrix(~ factor(design$subject) + group) else model.matrix(~group)
  named <- function(table) rownames(table)[table$FDR <= 0.05]
  list(camera = named(limma::camera(matrix, sets, model)), fry = named(limma::fry(matrix, sets, model)))
}

# Without chosen sets it scores whether a method names any set, and else the share of those that it names.
score <- function(study, design, change) {
  set.seed(study)
  truth <- change()
  matrix <- draw_matrix(design, truth$shifts)
  sapply(c(by_gxpipe(design, matrix), by_limma(design, matrix)), function(named) {
    if (is.null(truth$chosen)) length(named) > 0 else mean(truth$chosen %in% named)
  })
}

print_row <- function(...) cat("|", paste(c(...), collapse = " | "), "|\n")
for (name in names(designs)) {
  percent <- sapply(changes, function(change) {
    scores <- parallel::mclapply(seq_len(studies), score, designs[[name]], change, mc.cores = parallel::detectCores())
    round(100 * rowMeans(do.call(cbind, scores)))
  })
  if (name == names(designs)[1]) {
    print_row("Study", rownames(percent))
    print_row("---", rep("--:", nrow(percent)))
  }
  print_row(name, sprintf("%d, %d; %d", percent[, "none"], percent[, "scattered"], percent[, "sets"]))
}
