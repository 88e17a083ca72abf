\name{turnout}
\docType{data}
\alias{turnout}
\title{Election-Day Registration and Turnout}
\description{Turnout in presidential elections in 47 US states, 1920 to 2012. Nine adopt election-day registration.}
\usage{turnout}
\format{A data frame with the state (\code{abb}), the \code{year}, the \code{turnout} in percent, and indicators of
election-day, mail-in and motor-voter registration.}
\source{Xu (2017), by way of the R package fect 2.4.5, copyright 2022 Yiqing Xu, under the MIT licence.}
