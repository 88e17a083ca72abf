\name{estimate}
\alias{estimate}
\alias{predict_saved}
\alias{train}
\alias{design}
\alias{backtest}
\alias{regress}
\alias{bounds}
\alias{reconcile}
\alias{response}
\alias{rdd}
\alias{inspect}
\alias{study}
\alias{demo_run}
\alias{list_methods}
\alias{flags}
\title{Run a Command of the rnncf Tool}
\description{
\code{estimate} predicts the treated units' untreated outcomes, and puts confidence intervals on the effects. The other functions
run the commands of their names. \code{predict_saved}, \code{demo_run} and \code{list_methods} run \code{predict},
\code{demo} and \code{methods}. \code{flags} lists a command's options.

\code{\link{install_tool}} says how the tool is found.
}
\usage{
estimate(data, unit = NULL, time = NULL, outcome, treated = NULL, ..., out = NULL)
predict_saved(data, ..., model)
train(data, ..., model)
design(data, ...)
backtest(data, ...)
regress(data, ...)
bounds(data, ...)
reconcile(data, ...)
response(data, ...)
rdd(data, ...)
inspect(data, ...)
study(name, ...)
demo_run(...)
list_methods(...)
flags(command)
}
\arguments{
\item{data}{A data frame, or the path of a file.}
\item{unit, time, outcome}{The names of those columns.}
\item{treated}{A column of 0/1 or logical values. Or give \code{first_treated}, or \code{treated_units} and \code{from}.}
\item{model}{The file of a saved network.}
\item{name}{The name of a study.}
\item{command}{The name of a command.}
\item{...}{Any flag of the command, with underscores for its dashes, such as \code{method}, \code{transform},
\code{covariates}, \code{cluster}, \code{weights}, \code{inference} or \code{alpha}.}
\item{out}{A folder in which the results also stay.}
}
\value{
A list with the printed \code{text}, the \code{summary}, the \code{tables} as data frames, the \code{figures} as PNG
and the \code{report} as HTML. An estimate also has \code{att}, \code{effects} and \code{counterfactual}.
Bad input raises an \code{rnncf_input_error}, and the tool's warnings have the class \code{rnncf_warning}.
}
\seealso{\code{\link{rnncf_result}}}
\examples{
has_tool <- tryCatch(is.list(list_methods()), rnncf_tool_error = function(condition) FALSE)
if (has_tool) {
  fit <- estimate(turnout, "abb", "year", "turnout", "policy_edr", method = "sdid")
  confint(fit)
}
}
