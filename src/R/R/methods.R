# Printing results, and showing the report's figures.

print.rnncf_result <- function(x, ...) {
  cat(x$text, "\n", sep = "")
  invisible(x)
}

summary.rnncf_result <- function(object, ...) {
  parts <- list(
    text = object$text, checklist = object$tables$checklist, warnings = unlist(object$summary$warnings),
    coefficients = if (inherits(object, "rnncf_model")) coefficient_table(object), methods = object$summary$methods,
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
  section("Methods:", x$methods)
  section("Tables:", if (length(x$tables) > 0L) toString(x$tables))
  section("Figures:", if (length(x$figures) > 0L) toString(x$figures))
  invisible(x)
}

plot.rnncf_result <- function(x, which = 1L, main = NULL, ...) {
  refuse_unused(list(...), "The report's figures are images; autoplot() gives one that can be restyled.")
  figure <- x$figures[which][[1]]
  if (is.null(figure)) {
    fail("rnncf_input_error", "There is no such figure. Available: ", toString(names(x$figures)), ".")
  }
  image <- png::readPNG(figure)
  margins <- graphics::par(mar = c(0, 0, if (is.null(main)) 0 else 2, 0))
  on.exit(graphics::par(margins))
  graphics::plot.new()
  graphics::plot.window(c(0, ncol(image)), c(0, nrow(image)), asp = 1, xaxs = "i", yaxs = "i")
  graphics::rasterImage(image, 0, 0, ncol(image), nrow(image))
  graphics::title(main)
  invisible(x)
}

refuse_unused <- function(arguments, advice) {
  if (length(arguments) > 0L) {
    named <- c(names(arguments), "")[1]
    fail("rnncf_input_error", "This takes no ", if (nzchar(named)) named else "further argument", ". ", advice)
  }
}
