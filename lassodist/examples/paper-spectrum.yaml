# The appendix figure of Mei and Shi (2024): least eigenvalues, i.i.d. against unit roots.
#
#   lassodist submit paper-spectrum.yaml
#   lassodist plot paper-spectrum.zarr
kind: spectrum
seed: 2024
replications: 1000
n: [5000]
s: [4, 8, 12, 16, 20, 24, 28, 32, 36, 40, 44, 48, 52, 56, 60, 64,
    68, 72, 76, 80, 84, 88, 92, 96, 100, 104, 108, 112, 116, 120, 124, 128]
