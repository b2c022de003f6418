version: 1
case: small.m
load: {profile: [0.55, 0.7, 0.9, 1.0, 0.85, 0.6]}
units:
  - {gen: [1, 4], initial_hours: 8}
  - {gen: [2, 3, 5, 6], initial_hours: -4, min_up: 2}
phase_shifters:
  - {branch: 4, min: -5, max: 5}
coordinate:
  price: [18, 21, 26, 28, 24, 19]
  spinning_price: 2
  non_spinning_price: 1
  quick_start: [3, 6]
  gencos:
    - {name: A, gen: [1, 2, 3], share: 0.55, purchase: {bus: 1, mw: 60}, contracts: [{mw: 60, price: 24}]}
    - {name: B, gen: [4, 5, 6], share: 0.45, purchase: {bus: 2, mw: 60}}
  loads:
    - {bus: 3, mw: 8, price: 90}
    - {bus: 4, mw: 5, price: 90}
