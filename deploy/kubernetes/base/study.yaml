# Replace this with your own spec.
kind: simulation
seed: 2024
replications: 200
dgp: [dgp1]
n: [120]
p_x: [0.5n]
estimators: [oracle, plasso, slasso]
schemes: [cv]
