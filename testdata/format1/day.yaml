# A study as format 1 has it. The result and the checkpoint beside it must open in every later version.
version: 1
case: case.m
load: {profile: [0.6, 0.8]}
units:
  - {gen: 1, min_up: 2, ramp_up: 100, initial_hours: 4}
shunts:
  - {bus: 4, mvar: 10}
