# Fits each sample in a CSV file with the survival package, and prints
# "sample,quantity,estimate,lower,upper" at 95% confidence.
library(survival)
rows <- read.csv(commandArgs(TRUE)[1])
z95 <- qnorm(0.975)
inverse_kt <- function(temp_c) 1 / (8.617333262e-5 * (temp_c + 273.15))
names_in_r <- c(weibull = "weibull", exponential = "exponential", lognormal = "lognormal", normal = "gaussian", sev = "extreme")

for (d in split(rows, rows$sample)) {
  say <- function(name, value, ends = c(value, value))
    cat(sprintf("%d,%s,%.15g,%.15g,%.15g\n", d$sample[1], name, value, min(ends), max(ends)))
  dist <- names_in_r[[d$dist[1]]]
  logarithmic <- !dist %in% c("gaussian", "extreme")
  form <- if (dist %in% c("lognormal", "gaussian")) "gaussian" else "extreme"
  to_y <- if (logarithmic) log else identity
  to_time <- if (logarithmic) exp else identity
  regression <- length(unique(d$temp_c)) > 1
  d$x <- inverse_kt(d$temp_c) - inverse_kt(40) # the intercept is then mu at 40 degrees
  d$low <- ifelse(d$status == 2, ifelse(d$after > 0, d$after, NA), d$time)
  d$high <- ifelse(d$status == 0, NA, d$time)
  lives <- Surv(d$low, d$high, type = "interval2")
  fit <- survreg(if (regression) lives ~ x else lives ~ 1, d, weights = count, dist = dist,
                 control = survreg.control(rel.tolerance = 1e-13, maxiter = 500))

  # theta is (mu, Ea if a regression, log sigma unless exponential).
  theta <- c(coef(fit), if (dist != "exponential") log(fit$scale))
  sigma <- function(t) if (dist == "exponential") 1 else exp(t[length(t)])
  loglik <- function(t) {
    mu <- t[1] + if (regression) t[2] * d$x else 0
    cdf <- function(time, open) ifelse(is.na(time), open, psurvreg(time, mu, sigma(t), dist))
    sum(d$count * log(ifelse(d$status == 1, dsurvreg(d$time, mu, sigma(t), dist), cdf(d$high, 1) - cdf(d$low, 0))))
  }
  # Reports q(theta) with Fisher bounds and, given the coefficient that q is
  # monotonic in, likelihood-ratio bounds.
  report <- function(name, q, unscale, pivot = NULL) {
    errors <- sqrt(diag(vcov(fit)))
    gradient <- sapply(seq_along(theta), function(i) {
      h <- replace(0 * theta, i, errors[i] * 1e-4)
      (q(theta + h) - q(theta - h)) / (2 * h[i])
    })
    error <- sqrt(drop(gradient %*% vcov(fit) %*% gradient))
    say(name, unscale(q(theta)), unscale(q(theta) + c(-1, 1) * z95 * error))
    if (is.null(pivot) || regression || d$sample[1] %% 4 != 0) return()
    profile <- function(value) {
      at <- function(other) {
        t <- replace(theta, -pivot, other)
        t[pivot] <- uniroot(function(p) q(replace(t, pivot, p)) - value, theta[pivot] + c(-1, 1) * errors[pivot],
                            extendInt = "yes", tol = 1e-12)$root
        max(loglik(t), -1e10)
      }
      best <- if (length(theta) == 1) at(numeric(0)) else
        optimize(at, theta[-pivot] + c(-5, 5) * errors[-pivot], maximum = TRUE, tol = 1e-6 * errors[-pivot])$objective
      best - loglik(theta) + z95^2 / 2
    }
    ends <- sapply(c(-1, 1), function(side) {
      k <- uniroot(function(k) profile(q(theta) + side * k * error), c(0, 2.5), extendInt = "downX", tol = 1e-8)$root
      q(theta) + side * k * error
    })
    say(paste0(name, "-lr"), unscale(q(theta)), unscale(ends))
  }

  say("log-likelihood", fit$loglik[2])
  shaped <- dist %in% c("weibull", "exponential")
  log_sigma <- function(t) log(sigma(t))
  if (dist == "weibull") report("shape", log_sigma, function(v) exp(-v), 2)
  if (!shaped) report("sigma", log_sigma, exp, 2)
  if (regression) {
    report("intercept", function(t) t[1] - t[2] * inverse_kt(40), identity)
    report("ea_ev", function(t) t[2], identity)
    if (d$sample[1] %% 4 == 0) {
      fall <- function(ea) fit$loglik[2] - z95^2 / 2 - survreg(lives ~ offset(ea * x), d, weights = count, dist = dist)$loglik[2]
      error <- sqrt(vcov(fit)[2, 2])
      say("ea_ev-lr", theta[2], sapply(c(-3, 3), function(k) uniroot(fall, theta[2] + c(0, k * error), tol = 1e-9)$root))
    }
  } else if (shaped) report("scale", function(t) t[1], exp, 1) else report("mu", function(t) t[1], identity, 1)

  time <- d$time[1]
  z <- function(t) (to_y(time) - t[1]) / sigma(t)
  log_survival <- function(z) if (form == "gaussian") pnorm(z, lower.tail = FALSE, log.p = TRUE) else -exp(z)
  log_density <- function(z) if (form == "gaussian") dnorm(z, log = TRUE) else z - exp(z)
  mean_less_mu <- function(s) switch(dist, lognormal = s^2 / 2, gaussian = 0, extreme = digamma(1) * s, lgamma(1 + s))
  report("b10", function(t) t[1] + sigma(t) * qsurvreg(0.1, 0, 1, form), to_time, 1)
  report("mean", function(t) t[1] + mean_less_mu(sigma(t)), to_time, 1)
  report("reliability", z, function(z) exp(log_survival(z)), 1)
  report("hazard", function(t) log_density(z(t)) - log_survival(z(t)) - log(sigma(t) * if (logarithmic) time else 1), exp)

  each <- d[rep(seq_len(nrow(d)), d$count), ]
  table <- summary(survfit(Surv(time, status > 0) ~ 1, each, conf.type = "log-log"))
  middle <- ceiling(length(table$time) / 2)
  say("kaplan-meier", table$surv[middle], c(table$lower[middle], table$upper[middle]))
}
