# What the floor of glmnet's grid costs: `cv` against `cv_exact` on the same draws.
#
#   lassodist submit cv-exact.yaml
#   lassodist table cv-exact.zarr
kind: simulation
seed: 2024
replications: 400
dgp: [dgp1, dgp2]
n: [120, 360]
p_x: [1.5n]
estimators: [oracle, plasso, slasso]
schemes:
  - cv
  - cv_exact
  - {name: patient, kind: cv_exact, decades: 2}   # searches on past a longer rise in the error
