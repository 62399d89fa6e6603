# The paper's nine cases with every method, averaged over channel draws as well as noise.
antennas: [2x4, 4x2, 4x4]
power: 1 dBm
sigma: [0.5, 1, 5]
fading: per-path
methods:
  - am-smd
  - m-smd
  - {name: mel, lambda: [0.1, 0.5, 1]}
  - adaptive
  - mirror-prox
  - optimistic
  - projected
  - {name: projected, decay: 0.5, averaging: step, label: projected averaged}
  - {name: projected, decay: 0.7, lambda: 1, lambda_decay: 0.25, label: projected regularised}
  - {name: water-filling, damping: [0, 0.99]}
paths: 1000
record: 20
