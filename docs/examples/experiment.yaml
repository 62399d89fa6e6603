problem: denoise
noise: [0.1, 1]
methods: [am-smd, adaptive]
paths: 100
