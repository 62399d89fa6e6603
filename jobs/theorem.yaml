# Theorem 1 on a random 4x4 matrix game. Its step depends on the horizon, so each horizon is a run
# of its own: add --iterations. `tools/findings.sh theorem` does that, and draws the figure.
#
# C = 3.5 is valid: |F| <= |U| = 1 in the spectral norm, so a block of a sample has a mean squared
# Frobenius norm of at most m + m^2 sigma / 2 = 12, and that norm bounds the spectral one.
problem: matrix-game
dimensions: 4x4
sigma: 1
methods:
  - {name: am-smd, step: theorem, bound: 3.5}
iterations: 4000
paths: 1000
record: {log: 50}
