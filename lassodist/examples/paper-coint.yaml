# The simulation of Mei and Shi (2024) with cointegrated regressors, at full size.
#
#   lassodist submit paper-coint.yaml
#   lassodist query paper-coint.zarr -m rmspe --against paper
kind: simulation
seed: 2024
replications: 5000
dgp: [coint]
n: [120, 240, 360]
p_x: [0.25n, 0.4n, 0.6n, 0.75n]   # unit roots; as many series again are cointegrated
predictors: [x, xz, all]          # the unit roots; those and the stationary series; everything
estimators: [oracle, plasso, slasso]
schemes: [cv]
