\name{rnncf_result}
\alias{rnncf_result}
\alias{print.rnncf_result}
\alias{summary.rnncf_result}
\alias{plot.rnncf_result}
\alias{tidy.rnncf_result}
\alias{tidy.rnncf_estimate}
\alias{glance.rnncf_estimate}
\alias{tidy}
\alias{glance}
\title{Show and Tidy Results}
\description{
\code{summary} adds the checklist and the warnings to what \code{print} shows. \code{plot} draws a figure of the report.
\code{tidy} gives an estimate's effects, or another result's first table, and \code{glance} a row for each method, under
broom's column names.
}
\usage{
\method{print}{rnncf_result}(x, ...)
\method{summary}{rnncf_result}(object, ...)
\method{plot}{rnncf_result}(x, which = 1L, ...)
\method{tidy}{rnncf_result}(x, ...)
\method{tidy}{rnncf_estimate}(x, kind = "overall", ...)
\method{glance}{rnncf_estimate}(x, ...)
}
\arguments{
\item{x, object}{A result.}
\item{which}{A figure's number or name.}
\item{kind}{The kinds of effect, such as \code{"event_time"}, \code{"period"} or \code{"unit"}.}
\item{...}{Not used.}
}
\value{\code{tidy} and \code{glance} return data frames.}
