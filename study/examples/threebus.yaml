version: 1
case: threebus.m
load: {profile: [0.3, 0.7, 1.0, 0.4]}
units:
  - {gen: [1, 2, 3], initial_hours: -1}
demands:
  - {name: Flexible, bus: 3, bids: [[8, 70]]}
clear:
  lost_load: 1000
  failures:
    - {gen: 1, mttf: 500}
    - {gen: 2, mttf: 500}
    - {gen: 3, mttf: 250}
    - {branch: [1, 2, 3], each: true, mttf: 10000}
  reserve:
    - {gen: 1, up: [90, 5], down: [90, 5], non_spinning_up: [100, 4.5], non_spinning_down: [100, 4.5]}
    - {gen: 2, up: [90, 7], down: [90, 7], non_spinning_up: [100, 5.5], non_spinning_down: [100, 5.5]}
    - {gen: 3, up: [40, 8], down: [40, 8], non_spinning_up: [50, 7], non_spinning_down: [50, 7]}
    - {demand: 1, up: [8, 3], down: [8, 3]}
