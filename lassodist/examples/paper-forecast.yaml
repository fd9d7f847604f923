# The backtest of Mei and Shi (2024): US unemployment from FRED-MD (downloads the data once).
#
#   lassodist submit paper-forecast.yaml
#   lassodist query paper-forecast.zarr -m rmspe --against paper
#
# The files are the authors' own. FRED-MD is by McCracken and Ng, Federal Reserve Bank of St. Louis.
kind: forecast
data:
  path: https://raw.githubusercontent.com/ZiweiMEI/LassoHDPrediction/bada8d69bdd08990f8f0500dc27b2ceca24b223e/current.csv
  sha256: 8c7b0ba929309f43f835e64f4b53c6086da2a6db6109077e91586291badf8e80
  tcodes:
    path: https://raw.githubusercontent.com/ZiweiMEI/LassoHDPrediction/bada8d69bdd08990f8f0500dc27b2ceca24b223e/trans.csv
    sha256: 953aad5e3228aeaae8a3f44001abd831fcc18be06a2d4a22ec66437b5284aa67
  start: 1960-01
  end: 2019-12
  missing: drop
targets: [UNRATE]
test: {start: 1990-01, end: 2019-12}
horizons: [1, 2, 3]
windows: [120, 240, 360]
window_anchor: target   # the paper counts a window back from the date forecast
transforms: [nt, st]
predictors: [base, augmented]
estimators: [rwwd, ar, plasso, slasso]
schemes: [cv]
