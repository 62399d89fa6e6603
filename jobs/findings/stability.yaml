# The setting of the paper's Figure 3, with enough paths to measure their spread.
antennas: 4x4
power: 1 dBm
sigma: 10
methods: [am-smd, m-smd]
paths: 1000
record: 10
