# Usage: Rscript staggered.R FOLDER. For each package that is installed, writes its estimate and error on every design.
folder <- commandArgs(trailingOnly = TRUE)[1]
designs <- read.csv(file.path(folder, "designs.csv"))

read_design <- function(design) {
  panel <- read.csv(file.path(folder, paste0(design$seed, ".csv")))
  panel <- panel[panel$time <= design$end, ]
  if (!design$weights) panel$w <- 1
  if (!design$clusters) panel$cluster <- panel$id
  panel$g <- as.numeric(panel$g)
  panel$d <- as.numeric(panel$g > 0 & panel$time >= panel$g)
  panel$anticipates <- panel$g > 0 & !panel$d & panel$time >= panel$g - design$anticipation
  panel
}

# The imputation packages know no anticipation, and cannot predict a period or a unit that has no untreated cell.
imputable <- function(panel) {
  panel <- panel[!panel$anticipates, ]
  untreated <- panel[!panel$d, ]
  panel[panel$time %in% untreated$time & panel$id %in% untreated$id, ]
}

# Theorem 3 of Borusyak, Jaravel and Spiess, written out. didimputation 0.5.1 squares the weights in this projection, so
# that its error is not that of its own estimate.
weighted_error <- function(panel, design) {
  z <- cbind(model.matrix(~ factor(id) + factor(time), panel), if (design$covariate) panel$moving)
  untreated <- panel$d == 0
  weighted <- z[untreated, ] * panel$w[untreated]
  projection <- weighted %*% solve(crossprod(weighted, z[untreated, ]))
  v <- panel$d * panel$w / sum(panel$d * panel$w)
  v[untreated] <- -projection %*% crossprod(z, v)
  gaps <- drop(panel$y - z %*% crossprod(projection, panel$y[untreated]))
  cell_mean <- ave(v^2 * gaps, panel$g, panel$time) / ave(v^2, panel$g, panel$time)
  sqrt(sum(rowsum(v * (gaps - panel$d * cell_mean), panel$cluster)^2))
}

peers <- list(
  did = function(panel, design) {
    fit <- did::att_gt(
      "y", "time", "id", "g",
      xformla = if (design$covariate) ~trait, data = panel, weightsname = "w", anticipation = design$anticipation,
      control_group = if (design$never) "nevertreated" else "notyettreated", bstrap = FALSE, cband = FALSE,
      est_method = c(DoublyRobust = "dr", Ipw = "ipw", Regression = "reg")[[design$form]], faster_mode = FALSE
    )
    simple <- did::aggte(fit, type = "simple", na.rm = TRUE)

    # The package clusters only in its bootstrap, so its influence function is summed by cluster here.
    used <- as.data.frame(fit$DIDparams$data)
    ids <- used$id[used$time == min(used$time)]
    sums <- rowsum(as.numeric(simple$inf.function$simple.att), panel$cluster[match(ids, panel$id)])
    c(simple$overall.att, sqrt(sum(sums^2)) / length(ids))
  },
  didimputation = function(panel, design) {
    panel <- imputable(panel)
    panel$g[panel$g > max(panel$time)] <- 0
    fit <- didimputation::did_imputation(
      panel, "y", "g", "time", "id",
      first_stage = if (design$covariate) ~ moving | id + time, wname = "w", cluster_var = "cluster"
    )
    c(fit$estimate, if (design$weights) weighted_error(panel, design) else fit$std.error)
  },
  fixest = function(panel, design) {
    panel <- panel[!(panel$anticipates & panel$g > design$end), ]
    terms <- c("d", if (design$anticipation) "anticipates", if (design$covariate) "moving")
    model <- as.formula(paste("y ~", paste(terms, collapse = " + "), "| id + time"))
    fit <- fixest::feols(model, panel, weights = ~w, cluster = ~cluster, fixef.tol = 1e-10)
    c(coef(fit)[["d"]], fixest::se(fit)[["d"]])
  },
  fect = function(panel, design) {
    fit <- fect::fect(
      Y = "y", D = "d", X = if (design$covariate) "moving", data = imputable(panel), index = c("id", "time"),
      method = "fe", force = "two-way", se = FALSE, parallel = FALSE, min.T0 = 1, tol = 1e-10, max.iteration = 20000
    )
    c(fit$att.avg, NA)
  }
)

for (name in Filter(function(name) requireNamespace(name, quietly = TRUE), names(peers))) {
  target <- file.path(folder, paste0(name, ".csv"))

  # fect brings its own fixest, which would write the same file at the same time.
  if (name == "fixest" && !requireNamespace("did", quietly = TRUE)) next
  numbers <- t(vapply(seq_len(nrow(designs)), function(k) {
    tryCatch(
      suppressMessages(suppressWarnings(peers[[name]](read_design(designs[k, ]), designs[k, ]))),
      error = function(cause) c(NA_real_, NA_real_)
    )
  }, numeric(2)))
  write.csv(data.frame(seed = designs$seed, estimate = numbers[, 1], error = numbers[, 2]), target, row.names = FALSE)
}
