# Three links from a spreadsheet, each with its own antennas and power.
distances: data/campus.csv # in km, a row for each transmitter
path_loss: 3
antennas: {links: [2x4, 4x4, 8x2]}
power: {links: [0 dBm, 3 dBm, -2 dBm]}
receiver_noise: 6 dBm
sigma: [0.1, 1]
methods: [am-smd, adaptive]
paths: 32
