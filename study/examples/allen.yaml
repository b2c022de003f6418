version: 1
case: allen.m
units:
  - {gen: 1, min_up: 3, min_down: 2, initial_hours: 3}
offer:
  gen: 1
  start_hour: 22
  hours: 24
  model:
    mean: [17, 15.5, 14.5, 14, 14.5, 16, 20, 25, 28, 29, 30, 30, 29, 28.5, 28, 28.5, 31, 34, 33, 30, 27, 24.5, 22, 19]
    persistence: 0.75
    volatility: 0.15
  payment: delivered
  markup: 0.7
  variance: 0.0625
  call: 0.005
  failure: 0.0001
