# Draws the README's figure from the README's example.

readme <- readLines("README.md")
first <- which(readme == "library(rcens)")
example <- readme[first:(first + match("```", readme[-seq_len(first)]) - 1)]
png("man/figures/study.png", width = 1350, height = 750, res = 150)
source(exprs = parse(text = example), print.eval = TRUE)
invisible(dev.off())
