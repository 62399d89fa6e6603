# The paper's Figure 2: the expected gap of each method, for three sizes and three noise levels.
network: seven-cell
antennas: [2x4, 4x2, 4x4] # transmit x receive
power: 1 dBm
sigma: [0.5, 1, 5]
methods:
  - am-smd
  - m-smd
  - {name: mel, lambda: [0.1, 0.5, 1]}
iterations: 4000
paths: 10
record: 10
