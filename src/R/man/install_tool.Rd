\name{install_tool}
\alias{install_tool}
\title{Install the rnncf Tool}
\description{
A release's package holds the tool, and one that is installed from a clone builds it if the .NET 10 SDK is there. For
any other, this unpacks an archive of the tool into \code{tools::R_user_dir("rnncf")}, once its checksum is right.

The package runs the first that it finds of: the program in the environment variable \env{RNNCF}, its own tool, the one
installed here, and \code{rnncf} on the path.
}
\usage{install_tool(archive, sha256 = NULL)}
\arguments{
\item{archive}{The path or address of an archive, such as \file{rnncf-linux-x64.tar.gz}.}
\item{sha256}{Its checksum. By default it is read from the file \file{SHA256SUMS} beside the archive.}
}
\value{The program's path, invisibly.}
