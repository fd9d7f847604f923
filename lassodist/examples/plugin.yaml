# Your own design and a scikit-learn estimator, from a Python file (pip install scikit-learn).
#
#   lassodist submit plugin.yaml
#   lassodist compare plugin.zarr --baseline slasso -m rmspe
#
# my_study.py is sent to the workers. Once a store holds its results, an edited file needs new
# names here, or a new store.
kind: simulation
seed: 2024
replications: 100
dgp:
  - {name: one_factor, kind: python, callable: "my_study.py:draw", options: {root: 0.95}}
n: [120]
p_x: [60]
estimators:
  - oracle
  - slasso
  - {name: ridge, kind: python, callable: "my_study.py:ridge"}
