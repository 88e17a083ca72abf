# An estimate's figures as ggplots, from the tool's own tables. Several methods get a panel each.

utils::globalVariables(c(
  "band_lower", "band_upper", "counterfactual", "event_time", "lower", "observed", "position", "time", "total", "upper"
))

blue <- "#0072B2"

autoplot.rnncf_estimate <- function(object, # nolint: object_name_linter.
                                    type = c("event_study", "counterfactual", "running_total"), ...) {
  refuse_unused(list(...), "Restyle the plot with ggplot2's own functions.")
  type <- match.arg(type)
  table <- c(event_study = "event-study", counterfactual = "mean-paths", running_total = "running-total")[[type]]
  rows <- plotted_rows(object, table)
  draw <- switch(type, event_study = event_study_plot, counterfactual = paths_plot, running_total = total_plot)
  plot <- draw(rows, object$summary$estimates$outcome[1]) + ggplot2::theme_minimal()
  if (length(unique(rows$panel)) > 1L) plot + ggplot2::facet_wrap("panel") else plot
}

# Without the ends that the report leaves off.
plotted_rows <- function(x, name) {
  shown <- function(fit) {
    rows <- fit$tables[[name]]
    ends <- fit$summary$estimates[c("plotted_from", "plotted_to")]
    if (is.null(rows[["event_time"]])) rows else rows[rows$event_time >= ends[[1]] & rows$event_time <= ends[[2]], ]
  }
  rows <- do.call(rbind, unname(lapply(by_method(x), shown)))
  rows$panel <- factor(estimate_names(rows), unique(estimate_names(rows)))
  rows
}

event_study_plot <- function(rows, outcome) {
  ggplot2::ggplot(rows, ggplot2::aes(event_time, estimate)) +
    ggplot2::geom_ribbon(ggplot2::aes(ymin = band_lower, ymax = band_upper), fill = blue, alpha = 0.13, na.rm = TRUE) +
    ggplot2::geom_hline(yintercept = 0) +
    ggplot2::geom_vline(xintercept = -0.5, linetype = "dashed") +
    ggplot2::geom_linerange(ggplot2::aes(ymin = lower, ymax = upper), colour = blue, na.rm = TRUE) +
    ggplot2::geom_point(colour = blue) +
    ggplot2::labs(x = "Periods since adoption", y = paste("Effect on", outcome))
}

# By period if all units adopt together, and otherwise by time since adoption.
paths_plot <- function(rows, outcome) {
  by_period <- !anyNA(rows$time) && !is.character(rows$time) && !is.factor(rows$time)
  rows$position <- if (by_period) rows$time else rows$event_time
  adoption <- if (by_period) min(rows$time[rows$event_time >= 0]) else -0.5
  ggplot2::ggplot(rows, ggplot2::aes(position)) +
    ggplot2::geom_vline(xintercept = adoption, linetype = "dashed") +
    ggplot2::geom_line(ggplot2::aes(y = observed, colour = "Observed")) +
    ggplot2::geom_line(ggplot2::aes(y = counterfactual, colour = "Without the policy"), na.rm = TRUE) +
    ggplot2::scale_colour_manual(NULL, values = c("black", blue)) +
    ggplot2::labs(x = if (by_period) "Period" else "Periods since adoption", y = outcome)
}

total_plot <- function(rows, outcome) {
  if (is.character(rows$time)) rows$time <- factor(rows$time, unique(rows$time))
  ggplot2::ggplot(rows, ggplot2::aes(time, total, group = 1)) +
    ggplot2::geom_ribbon(ggplot2::aes(ymin = lower, ymax = upper), fill = blue, alpha = 0.2, na.rm = TRUE) +
    ggplot2::geom_hline(yintercept = 0) +
    ggplot2::geom_line(colour = blue) +
    ggplot2::labs(x = "Period", y = "Total effect")
}
