# One job of the R packages, on two cores. The arguments are its name and a file.
arguments <- commandArgs(trailingOnly = TRUE)
job <- arguments[1]
if (job == "ife") {
  fit <- fect::fect(
    turnout ~ policy_edr, data = read.csv(arguments[2]), index = c("abb", "year"), method = "ife", force = "two-way",
    CV = TRUE, r = c(0, 5), se = TRUE, nboots = 200, parallel = FALSE
  )
  print(fit$est.avg)
  quit()
}

panel <- data.table::fread(arguments[2], nThread = 2)
staggered <- function(...) {
  panel$first <- as.double(panel$first)
  cells <- did::att_gt("y", "year", gname = "first", data = panel, control_group = "notyettreated", ...)
  did::aggte(cells, "simple")$overall.att
}
regression <- function(formula, cluster, model = fixest::feols) model(formula, panel, cluster = cluster, nthreads = 2)
print(switch(job,
  "callaway-santanna" = staggered(idname = "id"),
  "two-way" = regression(y ~ treated | id + year, ~id),
  "sun-abraham" = regression(y ~ sunab(first, year) | id + year, ~id),
  "poisson" = regression(count ~ treated | id + year, ~id, fixest::fepois),
  "people" = staggered(panel = FALSE, xformla = ~x, bstrap = FALSE),
  "people-regression" = regression(y ~ treated + x | place + year, ~place),
  "triple-regression" = regression(y ~ I(treated * eligible) | id + place^year + eligible^year, ~place),
  "dose-regression" = regression(y ~ dose | id + year, ~id)
))
