# Time cv.glmnet at its defaults, on blocked folds. See python_peer.py for the protocol.
suppressMessages(library(glmnet))
requests <- file("stdin", "r")
cat(sprintf("glmnet %s, R %s\n", packageVersion("glmnet"), getRversion()))
flush(stdout())
while (length(words <- scan(requests, "", nlines = 1, sep = "\t", quiet = TRUE))) {
  n <- as.integer(words[2])
  table <- matrix(readBin(words[1], "double", file.size(words[1]) / 8), n, byrow = TRUE)
  x <- table[, -1]
  y <- table[, 1]
  start <- Sys.time()
  fit <- cv.glmnet(x, y, foldid = ceiling(10 * (1:n) / n), standardize = words[3] == "slasso")
  slopes <- as.vector(coef(fit, s = "lambda.min"))[-1]
  seconds <- as.numeric(Sys.time() - start, units = "secs")
  cat(sprintf("%.17g", c(seconds, 2 * fit$lambda.min, slopes)), "\n")
  flush(stdout())
}
