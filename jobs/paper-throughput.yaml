# The paper's Figure 3: each link's expected throughput under heavy noise. It shows links 2, 4 and 6.
network: seven-cell
antennas: 4x4
power: 1 dBm
sigma: 10
methods: [am-smd, m-smd]
iterations: 4000
paths: 10
record: 1
