package uc

import (
	"testing"

	"github.com/acscuc/acscuc/internal/testenv"
)

func FuzzInstance(f *testing.F) {
	testenv.FuzzFile(f, func(_ *testing.T, path string) error {
		_, err := Read(path)
		return err
	}, `{"time_periods": 2, "demand": [5, 6], "reserves": [1, 1],
"renewable_generators": {"w": {"name": "w", "power_output_minimum": [0, 0], "power_output_maximum": [1, 2]}},
"thermal_generators": {"a": {"name": "a", "must_run": 0, "power_output_minimum": 1, "power_output_maximum": 9, "ramp_up_limit": 5, "ramp_down_limit": 5,
"ramp_startup_limit": 5, "ramp_shutdown_limit": 5, "time_up_minimum": 1, "time_down_minimum": 1, "power_output_t0": 0, "unit_on_t0": 0, "time_down_t0": 3,
"time_up_t0": 0, "startup": [{"lag": 1, "cost": 2}, {"lag": 3, "cost": 4}], "piecewise_production": [{"mw": 1, "cost": 1}, {"mw": 9, "cost": 20}]}}}`)
}
