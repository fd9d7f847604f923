# A small Monte Carlo study: the plain against the standardised LASSO (under a minute).
#
#   lassodist submit sim.yaml
#   lassodist table sim.zarr
#
# Raise `replications`, or add to any list, and submit again: only what is new is computed.
kind: simulation
seed: 2024
replications: 200

# dgp1 mixes unit roots with stationary regressors; dgp3 has unit roots only.
dgp: [dgp1, dgp3]
n: [120, 240]
p_x: [0.5n, 1.2n]   # the number of unit roots: counts, or multiples of n

# The oracle is least squares on the regressors that truly matter.
estimators: [oracle, plasso, slasso]
schemes: [cv]       # also: cv_exact, cv_1se, forward, bic, calibrated, {kind: fixed, penalty: 0.1}
