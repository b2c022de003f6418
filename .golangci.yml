version: "2"

run:
  timeout: 10m
  allow-parallel-runners: true

linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - gocritic
    - intrange
    - nolintlint
    - revive
    - unconvert
    - usetesting
    - wastedassign
  exclusions:
    presets:
      - std-error-handling # Close, Remove and printing
    rules:
      - linters: [revive]
        text: "should be \\w*VM" # Vm is a voltage magnitude

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
