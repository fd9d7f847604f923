# The simulations of Mei and Shi (2024): DGP1 to DGP4, at full size.
#
#   lassodist submit paper-sim.yaml
#   lassodist query paper-sim.zarr -m rmspe --against paper
kind: simulation
seed: 2024
replications: 5000
dgp: [dgp1, dgp2, dgp3, dgp4]
n: [120, 240, 360]
p_x: [0.5n, 0.8n, 1.2n, 1.5n]
estimators: [oracle, plasso, slasso]
schemes: [cv, calibrated]
