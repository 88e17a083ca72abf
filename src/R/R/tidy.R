# Results as data frames, under broom's names.

tidy.rnncf_result <- function(x, ...) {
  if (length(x$tables) == 0L) {
    fail("rnncf_input_error", "This result has no table.")
  }
  with_broom_names(x$tables[[1]])
}

tidy.rnncf_regression <- function(x, conf.int = TRUE, conf.level = NULL, ...) { # nolint: object_name_linter.
  if (conf.int) check_level(x, conf.level)
  tidied <- with_broom_names(x$tables$regression)
  tidied$term <- as.character(tidied$term)
  tidied
}

tidy.rnncf_estimate <- function(x, kind = "overall",
                                conf.int = TRUE, conf.level = NULL, ...) { # nolint: object_name_linter.
  if (conf.int) check_level(x, conf.level)
  if (identical(kind, "event_study")) {
    points <- x$tables[["event-study"]]
    return(cbind(term = paste("event_time", points$event_time), with_broom_names(points), row.names = NULL))
  }
  effects <- x$effects[x$effects$kind %in% kind, ]
  term <- ifelse(effects$kind == "overall", "att", trimws(paste(effects$kind, effects$label)))
  tidied <- cbind(term = term, with_broom_names(effects))
  rownames(tidied) <- NULL
  if (identical(kind, "overall") && for_modelsummary()) with_distinct_terms(tidied) else tidied
}

glance.rnncf_estimate <- function(x, ...) {
  first <- cbind(as.data.frame(x)[1, ], nobs = nobs(x))
  if (!for_modelsummary()) {
    return(first)
  }
  data.frame(
    nobs = first$nobs, "Treated units" = first$treated_units, "Control units" = first$control_units,
    Clusters = first$clusters, Inference = first$inference, check.names = FALSE
  )
}

# modelsummary prints every column of glance(), and refuses two terms of one name. Other callers rely on both.
for_modelsummary <- function() {
  any(vapply(sys.frames(), function(frame) environmentName(topenv(frame)) == "modelsummary", TRUE))
}

glance.rnncf_regression <- function(x, ...) {
  data.frame(nobs = nobs(x), Clusters = x$summary$clusters, Estimator = x$summary$estimator)
}

as.data.frame.rnncf_result <- function(x, ...) {
  if (!inherits(x, "rnncf_estimate")) {
    return(tidy(x))
  }
  with_broom_names(Filter(Negate(is.list), x$summary$estimates))
}

with_broom_names <- function(table) {
  broom <- c(
    att = "estimate", effect = "estimate", se = "std.error", standard_error = "std.error",
    lower = "conf.low", upper = "conf.high", p_value = "p.value"
  )
  renamed <- names(table) %in% names(broom)
  names(table)[renamed] <- broom[names(table)[renamed]]
  table
}
