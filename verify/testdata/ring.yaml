version: 1
case: ring.m
load:
  profile: [0.8, 1.0, 1.0, 0.8]
reserve: {mw: 50}
units:
  - {gen: 2, must_run: true, ramp_up: 40, ramp_down: 40, initial_hours: 5, initial_mw: 50}
  - {gen: 3, min_up: 2, min_down: 3, startup_ramp: 30, shutdown_ramp: 30, initial_hours: -3}
