# R's usual verbs for a model: an estimate, or a regression. They only arrange the tool's numbers.

# A row for each coefficient, under broom's names.
coefficient_table <- function(x) if (inherits(x, "rnncf_regression")) tidy(x) else with_distinct_terms(tidy(x))

# Several methods' ATTs go by the methods' names.
with_distinct_terms <- function(overall) {
  if (nrow(overall) > 1L) overall$term <- estimate_names(overall)
  overall
}

estimate_names <- function(rows) {
  series <- if (length(unique(rows[["outcome"]])) > 1L) rows$outcome else rows[["group"]]
  if (is.null(series)) rows$method else paste0(rows$method, ", ", series)
}

# The rows of one estimate, in a table that may hold several.
rows_of <- function(table, estimate) {
  own <- table$method == estimate$method
  if (!is.null(estimate[["group"]])) own <- own & table$group == estimate$group
  if (!is.null(table[["outcome"]])) own <- own & table$outcome == estimate$outcome
  table[own, , drop = FALSE]
}

check_level <- function(x, level) {
  if (!is.null(level) && !isTRUE(all.equal(level, 1 - x$summary$alpha))) {
    fail(
      "rnncf_input_error", "The confidence intervals are at the level ", 1 - x$summary$alpha,
      ". For another, fit again with alpha = ", 1 - level, "."
    )
  }
}

by_method <- function(x) {
  estimates <- x$summary$estimates
  one <- function(k) {
    x$summary$estimates <- estimates[k, , drop = FALSE]
    x$summary$methods <- x$summary$texts$methods[k]
    x$text <- x$summary$texts$printed[k]
    shared <- Filter(function(table) identical(names(table)[1], "method"), x$tables)
    own <- x$tables[startsWith(names(x$tables), paste0(estimates$method[k], "-"))]
    x$tables <- c(lapply(shared, rows_of, estimates[k, , drop = FALSE]), own)

    # These show the first method, or all of them.
    x$figures <- x$report <- x$summary$finding <- NULL
    with_effects(x)
  }
  stats::setNames(lapply(seq_len(nrow(estimates)), one), estimate_names(estimates))
}

coef.rnncf_model <- function(object, ...) {
  table <- coefficient_table(object)
  stats::setNames(table$estimate, table$term)
}

confint.rnncf_model <- function(object, parm, level = NULL, ...) {
  check_level(object, level)
  table <- coefficient_table(object)
  tails <- 100 * c(object$summary$alpha / 2, 1 - object$summary$alpha / 2)
  open_at <- function(limit, end) replace(limit, is.na(limit), end)
  limits <- cbind(open_at(table$conf.low, -Inf), open_at(table$conf.high, Inf))
  dimnames(limits) <- list(table$term, paste(format(tails, trim = TRUE), "%"))
  if (missing(parm)) limits else limits[parm, , drop = FALSE]
}

nobs.rnncf_model <- function(object, ...) c(object$summary$observations, object$summary$estimates$observations)[1]

# Different methods' covariances are not known.
vcov.rnncf_estimate <- function(object, ...) {
  table <- coefficient_table(object)
  covariance <- matrix(NA_real_, nrow(table), nrow(table), dimnames = list(table$term, table$term))
  diag(covariance) <- table$std.error^2
  covariance
}

vcov.rnncf_regression <- function(object, ...) {
  covariance <- as.matrix(object$tables[["regression-covariance"]][-1])
  dimnames(covariance) <- rep(list(names(coef(object))), 2)
  covariance
}

# The first method's, for every period of every treated unit.
by_observation <- function(x, column) {
  rows <- rows_of(x$counterfactual, x$summary$estimates[1, , drop = FALSE])
  stats::setNames(rows[[column]], paste(rows$unit, rows$time, sep = ":"))
}

fitted.rnncf_estimate <- function(object, ...) {
  by_observation(object, if (is.null(object$counterfactual[["reconciled"]])) "counterfactual" else "reconciled")
}

residuals.rnncf_estimate <- function(object, ...) by_observation(object, "effect")

fitted.rnncf_regression <- function(object, ...) {
  fail("rnncf_input_error", "regress() keeps no fitted values. estimate(method = \"did\") gives the untreated ones.")
}

residuals.rnncf_regression <- fitted.rnncf_regression
