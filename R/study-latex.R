# A study's table in LaTeX.

latex_escapes <- c(
  "\\" = "\\textbackslash{}", "~" = "\\textasciitilde{}", "^" = "\\textasciicircum{}",
  "<" = "\\textless{}", ">" = "\\textgreater{}", "|" = "\\textbar{}", "&" = "\\&", "%" = "\\%",
  "$" = "\\$", "#" = "\\#", "_" = "\\_", "{" = "\\{", "}" = "\\}", "`" = "\\textasciigrave{}",
  "\"" = "\\texttt{\"}",
  # At the start of a row, the line break before it would read these as its arguments.
  "[" = "{[}", "*" = "{*}"
)

# The small Greek letters from U+03B1 on, and some relations, which pdfLaTeX does not read.
latex_symbols <- function() {
  commands <- c(
    "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda",
    "mu", "nu", "xi", "mathit{o}", "pi", "rho", "varsigma", "sigma", "tau", "upsilon", "phi", "chi",
    "psi", "omega", "Delta", "leq", "geq", "infty"
  )
  points <- c(0x3b1:0x3c9, 0x394, 0x2264, 0x2265, 0x221e)
  stats::setNames(paste0("$\\", commands, "$"), intToUtf8(points, multiple = TRUE))
}

latex_text <- function(text) {
  escapes <- c(latex_escapes, latex_symbols())
  escape <- function(characters) {
    at <- match(characters, names(escapes))
    paste(ifelse(is.na(at), characters, escapes[at]), collapse = "")
  }
  escaped <- vapply(strsplit(gsub("[[:cntrl:]]", " ", text), ""), escape, "")
  gsub("-(?=-)", "-{}", escaped, perl = TRUE)
}

latex_number <- function(text) {
  text <- gsub("e[+]?(-?)0*([0-9]+)", "$\\\\times 10^{\\1\\2}$", text)
  gsub("Inf", "$\\infty$", sub("^-", "$-$", text), fixed = TRUE)
}

#' @rdname rcens_table
#' @importFrom utils toLatex
#' @export
toLatex.rcens_table <- function(object, ..., longtable = FALSE) {
  warn_of_unused(...)
  environment <- if (check_flag(longtable, "longtable")) "longtable" else "tabular"
  columns <- table_text(object)
  groups <- header_groups(columns)
  row <- function(cells) {
    paste(do.call(paste, c(unname(cells), sep = " & ")), "\\\\", recycle0 = TRUE)
  }
  is_group <- nzchar(groups$title)
  spans <- sprintf(
    "\\multicolumn{%d}{c}{%s}", groups$last - groups$first + 1, latex_text(groups$title)
  )
  rules <- sprintf("\\cmidrule(lr){%d-%d}", groups$first, groups$last)[is_group]
  escape <- function(text, is_number) if (is_number) latex_number(text) else latex_text(text)
  lines <- c(
    sprintf(
      "\\begin{%s}{%s}", environment, paste(c("l", "r")[columns$is_number + 1], collapse = "")
    ),
    "\\toprule",
    if (any(is_group)) c(row(as.list(spans)), paste(rules, collapse = " ")),
    row(as.list(latex_text(groups$below))),
    "\\midrule",
    if (longtable) "\\endhead",
    row(Map(escape, columns$text, columns$is_number)),
    "\\bottomrule",
    sprintf("\\end{%s}", environment)
  )
  structure(lines, class = "Latex")
}
