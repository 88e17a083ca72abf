# Printing, plotting and tidying results.

print.rnncf_result <- function(x, ...) {
  cat(x$text, "\n", sep = "")
  invisible(x)
}

summary.rnncf_result <- function(object, ...) {
  parts <- list(
    text = object$text, checklist = object$tables$checklist, warnings = unlist(object$summary$warnings),
    tables = names(object$tables), figures = names(object$figures)
  )
  structure(parts, class = "summary.rnncf_result")
}

print.summary.rnncf_result <- function(x, ...) {
  section <- function(title, lines) {
    if (length(lines) > 0L) cat("", title, strwrap(lines, indent = 2, exdent = 4), sep = "\n")
  }
  cat(x$text, "\n", sep = "")
  section("Checks:", sprintf("%s: %s. %s", x$checklist$check, x$checklist$verdict, x$checklist$evidence))
  section("Warnings:", x$warnings)
  section("Tables:", if (length(x$tables) > 0L) toString(x$tables))
  section("Figures:", if (length(x$figures) > 0L) toString(x$figures))
  invisible(x)
}

plot.rnncf_result <- function(x, which = 1L, ...) {
  figure <- x$figures[which][[1]]
  if (is.null(figure)) {
    fail("rnncf_input_error", "There is no such figure. Available: ", toString(names(x$figures)), ".")
  }
  image <- png::readPNG(figure)
  margins <- graphics::par(mar = c(0, 0, 0, 0))
  on.exit(graphics::par(margins))
  graphics::plot.new()
  graphics::plot.window(c(0, ncol(image)), c(0, nrow(image)), asp = 1, xaxs = "i", yaxs = "i")
  graphics::rasterImage(image, 0, 0, ncol(image), nrow(image))
  invisible(x)
}

tidy.rnncf_result <- function(x, ...) {
  if (length(x$tables) == 0L) {
    fail("rnncf_input_error", "This result has no table.")
  }
  with_broom_names(x$tables[[1]])
}

tidy.rnncf_estimate <- function(x, kind = "overall", ...) {
  effects <- x$effects[x$effects$kind %in% kind, ]
  term <- ifelse(effects$kind == "overall", "att", trimws(paste(effects$kind, effects$label)))
  tidied <- cbind(term = term, with_broom_names(effects))
  rownames(tidied) <- NULL
  tidied
}

glance.rnncf_estimate <- function(x, ...) {
  estimates <- x$summary$estimates
  with_broom_names(estimates[names(estimates) != "settings"])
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
