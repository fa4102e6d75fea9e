# The C library from R. `make example-r` compiles wrapper.c and runs this beside it.
dyn.load(paste0("wrapper", .Platform$dynlib.ext))

# form is 1 for S1 or 0 for S0. Bad parameters give NaN.
stable_law <- function(alpha, beta = 0, loc = 0, scale = 1, form = 1) {
  law <- as.double(c(alpha, beta, loc, scale, form))
  stopifnot(length(law) == 5, form %in% 0:1)
  law
}

evaluate <- function(name, x, law) .C(name, length(x), out = as.double(x), law, NAOK = TRUE)$out

dstable <- function(x, ...) evaluate("r_pdf", x, stable_law(...))
pstable <- function(q, ...) evaluate("r_cdf", q, stable_law(...))
qstable <- function(p, ...) evaluate("r_ppf", p, stable_law(...))
rstable <- function(n, ...) {
  .C("r_draw", as.integer(n), out = runif(n), runif(n), stable_law(...), NAOK = TRUE)$out
}

worst <- qstable(0.005, 1.7, -0.3, 0.005, 0.03)
cat(sprintf("1-in-200 return: %.6f\n", worst))
cat("densities:", sprintf("%.6f", dstable(c(-0.2, 0, 0.2), 1.7, -0.3, 0.005, 0.03)), "\n")

set.seed(1)
share <- mean(rstable(1e6, 1.7, -0.3, 0.005, 0.03) < worst)
cat(sprintf("share of a million draws below it: %.4f\n", share))

stopifnot(abs(share - 0.005) < 5e-4, all.equal(pstable(-3:3, alpha = 1), pcauchy(-3:3)))
