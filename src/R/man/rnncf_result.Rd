\name{rnncf_result}
\alias{rnncf_result}
\alias{print.rnncf_result}
\alias{summary.rnncf_result}
\alias{plot.rnncf_result}
\alias{autoplot.rnncf_estimate}
\alias{as.data.frame.rnncf_result}
\alias{tidy.rnncf_result}
\alias{tidy.rnncf_estimate}
\alias{tidy.rnncf_regression}
\alias{glance.rnncf_estimate}
\alias{confint.rnncf_model}
\alias{by_method}
\alias{tidy}
\alias{glance}
\title{Show and Tidy Results}
\description{
Estimates and regressions answer \code{coef}, \code{vcov}, \code{confint} and \code{nobs}. An estimate's \code{fitted}
values are its counterfactuals, for every period of every treated unit, and its \code{residuals} the gaps.
\code{summary} adds the checklist, the warnings and the methods paragraph to what \code{print} shows.

\code{tidy} gives the effects or coefficients, and \code{as.data.frame} a row for each method, under broom's names.
\code{glance}, \code{fitted} and \code{residuals} are the first method's. \code{by_method} splits a fit into a list
with one for each method, which modelsummary sets side by side.

\code{plot} shows a figure of the report, and ggplot2's \code{autoplot} gives one that can be restyled.
}
\usage{
\method{print}{rnncf_result}(x, ...)
\method{summary}{rnncf_result}(object, ...)
\method{plot}{rnncf_result}(x, which = 1L, main = NULL, ...)
\method{autoplot}{rnncf_estimate}(object, type = c("event_study", "counterfactual", "running_total"), ...)
\method{as.data.frame}{rnncf_result}(x, ...)
\method{tidy}{rnncf_result}(x, ...)
\method{tidy}{rnncf_estimate}(x, kind = "overall", conf.int = TRUE, conf.level = NULL, ...)
\method{tidy}{rnncf_regression}(x, conf.int = TRUE, conf.level = NULL, ...)
\method{glance}{rnncf_estimate}(x, ...)
\method{confint}{rnncf_model}(object, parm, level = NULL, ...)
by_method(x)
}
\arguments{
\item{x, object}{A result.}
\item{which}{A figure's number or name.}
\item{main}{A title.}
\item{type}{Which figure.}
\item{kind}{\code{"event_study"} for the leads and lags, or kinds of effect, such as \code{"period"} or \code{"unit"}.}
\item{conf.int}{Whether the confidence limits will be used. They are always returned.}
\item{conf.level, level}{The confidence level. Any but the fit's own is refused: fit again with another \code{alpha}.}
\item{parm}{The coefficients' names or numbers.}
\item{...}{Not used. The plots refuse any.}
}
\value{\code{tidy}, \code{glance} and \code{as.data.frame} return data frames.}
