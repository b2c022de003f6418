version: 1
case: sixbus.m
load: {profile: [0.6, 0.8, 1.0, 0.75]}
units:
  - {gen: [1, 6], ramp_up: 60, ramp_down: 60}
areas:
  lost_load: 1000
  wind:
    - bus: 5
      days: [[60, 55, 45, 50], [40, 35, 30, 35], [15, 10, 5, 20]]
  probabilities: [0.3, 0.5, 0.2]
  outages:
    - {probability: 0.94}
    - {gen: 6, probability: 0.04}
    - {branch: 8, probability: 0.02}
  reserve:
    - {gen: [1, 2, 3], up: [50, 3], down: [50, 2]}
    - {gen: [4, 5, 6], up: [40, 7], down: [40, 5]}
