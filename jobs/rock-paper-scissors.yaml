# A classical zero-sum game. Each entry is what the row player pays the column player.
problem: matrix-game
payoff:
  - [0, 1, -1]
  - [-1, 0, 1]
  - [1, -1, 0]
sigma: 0.1
methods: [am-smd, m-smd, optimistic]
paths: 100
