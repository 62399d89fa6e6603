# Nineteen cells with a user dropped in each, averaged over fading as well as noise.
network: hexagonal
cells: 19
path_loss: 3.5
antennas: 4x2
power: 1 dBm
fading: per-path
methods: [am-smd, adaptive]
paths: 32
