# Writes untreated panels from Debian's R packages, on which nothing was tuned, as units by periods.
# Usage: Rscript held-out.R FOLDER
# Needs r-cran-aer, r-cran-ggplot2, r-cran-gstat, r-cran-plm and r-cran-surveillance.
folder <- commandArgs(trailingOnly = TRUE)[1]
dir.create(folder, showWarnings = FALSE, recursive = TRUE)

load_data <- function(name, package) {
  place <- new.env()
  data(list = name, package = package, envir = place)
  place[[name]]
}

# Keeps the last 120 periods, and the units that are complete in them.
save_panel <- function(name, values) {
  values <- values[, tail(seq_len(ncol(values)), 120)]
  values <- values[apply(is.finite(values), 1, all), ]
  colnames(values) <- seq_len(ncol(values))
  table <- data.frame(unit = seq_len(nrow(values)), values, check.names = FALSE)
  write.csv(table, file.path(folder, paste0(name, ".csv")), row.names = FALSE)
}

save_long <- function(name, outcome, unit, time) {
  save_panel(name, tapply(outcome, list(unit, time), mean))
}

with(load_data("txhousing", "ggplot2"), save_long("house-sales", log(sales), city, date))
with(load_data("txhousing", "ggplot2"), save_long("house-listings", log(listings), city, date))
with(load_data("Produc", "plm"), save_long("public-capital", log(pcap), state, year))
with(load_data("Gasoline", "plm"), save_long("gasoline", lgaspcar, country, year))
with(load_data("SumHes", "plm"), save_long("saving-rate", sr, country, year))
with(load_data("Parity", "plm"), save_long("interest-rate", is, country, time))
with(load_data("Grunfeld", "AER"), save_long("investment", log(invest), firm, year))

wind <- load_data("wind", "gstat")
save_panel("wind", t(aggregate(wind[, 4:15], wind[, c("month", "year")], mean)[, -(1:2)]))

flu <- surveillance::observed(load_data("fluBYBW", "surveillance"))
four_weeks <- (seq_len(nrow(flu)) - 1) %/% 4
save_panel("influenza", log1p(t(rowsum(flu, four_weeks))))
