# A backtest on real data, offline: US unemployment, one and four quarters ahead.
#
#   lassodist submit macro.yaml
#   lassodist table macro.zarr
#   lassodist compare macro.zarr --baseline ar
#
# us-macro.csv is the `macrodata` table of statsmodels, compiled by Skipper Seabold from the
# Federal Reserve Bank of St. Louis and the Bureau of Labor Statistics. It is in the public domain.
kind: forecast
data:
  path: us-macro.csv
  # How `st` makes each series stationary: 1 level, 2 difference, 5 difference of logs.
  tcodes:
    {realgdp: 5, realcons: 5, realinv: 5, realgovt: 5, realdpi: 5, cpi: 5, m1: 5, pop: 5,
     tbilrate: 2, unemp: 2, infl: 1, realint: 1}

targets: [unemp]
test: {start: 1985Q1, end: 2009Q3}
horizons: [1, 4]
windows: [80, expanding]   # in quarters

transforms: [nt, st]       # predictors as they are, and made stationary
predictors:
  - {name: lagged, lags: 4, own_lags: true}

# rwwd is a random walk with drift, and ar an autoregression.
estimators: [rwwd, ar, plasso, slasso]
schemes: [cv]
