# Does one task on samples.csv and targets.csv, and writes its time and result to answer.json.
suppressMessages({library(gstat); library(sp); library(nlme); library(fields); library(mgcv)})
table <- read.csv("samples.csv")
samples <- table; coordinates(samples) <- ~x + y
targets <- read.csv("targets.csv"); coordinates(targets) <- ~x + y
model <- vgm(0.8, "Exp", 1500, 0.2)

tasks <- list(
  nlme = function() {
    fit <- gls(z ~ 1, table, corExp(c(1500, 0.2), form = ~x + y, nugget = TRUE), method = "REML")
    found <- coef(fit$modelStruct$corStruct, unconstrained = FALSE)
    c(fit$sigma^2 * found[["nugget"]], fit$sigma^2 * (1 - found[["nugget"]]), found[["range"]])
  },
  fields = function() {
    fit <- spatialProcess(as.matrix(table[1:2]), table$z, cov.args = list(Covariance = "Exponential"),
                          mKrig.args = list(m = 1), REML = TRUE)
    unname(c(fit$summary["tau"]^2, fit$summary["sigma2"], fit$summary["aRange"]))
  },
  tweedie = function() {
    fit <- mgcv::gam(z ~ s(x, y, k = 60), data = table, family = tw(), method = "REML")
    as.vector(predict(fit, as.data.frame(targets), type = "response"))
  },
  kriging = function() {
    found <- krige(z ~ 1, samples, targets, model, debug.level = 0)
    rbind(found$var1.pred, found$var1.var)
  },
  validation = function() krige.cv(z ~ 1, samples, model, verbose = FALSE)$residual,
  # gstat measures angles clockwise from north.
  variograms = function() {
    found <- variogram(z ~ 1, samples, width = 400, cutoff = 4800, alpha = (90 - 22.5 * 0:7) %% 180, tol.hor = 11.25)
    found$gamma[order((90 - found$dir.hor) %% 180, found$dist)]
  },
  simulation = function() {
    found <- krige(z ~ 1, samples, targets, model, nsim = 100, nmax = 40, debug.level = 0)
    mean(apply(as.matrix(found@data), 1, sd))
  }
)

times <- c()
while (length(times) < 5 && sum(times) < 4) {
  times <- c(times, system.time(result <- tasks[[commandArgs(TRUE)[1]]]())[["elapsed"]])
}
jsonlite::write_json(list(seconds = min(times), result = result), "answer.json", digits = NA, auto_unbox = TRUE)
