package matpower

import (
	"github.com/acscuc/acscuc/internal/input"
	"github.com/acscuc/acscuc/matpower/internal/matlab"
)

const assumedVmin, assumedVmax = 0.9, 1.1

// pandapowerDevices are the fields in which pandapower keeps what a MATPOWER case cannot hold.
var pandapowerDevices = []string{
	"svc", "tcsc", "ssc", "vsc", "bus_dc", "branch_dc", "branch_r_asym", "branch_x_asym", "branch_g_asym",
	"branch_b_asym",
}

func parseMAT(path string, data []byte) (*Case, error) {
	workspace, err := matlab.Load(path, data)
	if err != nil {
		return nil, err
	}
	r, err := build(input.Text{Path: path}, workspace)
	if err != nil {
		return nil, err
	}
	for _, name := range pandapowerDevices {
		if !isEmpty(r.fields.value(name)) {
			return nil, r.fields.fault(name, "this equipment of pandapower's is not modelled; take it out")
		}
	}
	if r.unlimited != nil {
		r.warn(0, "%s: the voltage limits are 0, and taken as %g to %g p.u.", input.List("bus", r.unlimited),
			assumedVmin, assumedVmax)
	}
	return r.Case, nil
}

// readConductances takes pandapower's branch_g, such as a transformer's iron losses, which it parts
// between the ends as B.
func (r *reader) readConductances() error {
	if isEmpty(r.fields.value("branch_g")) {
		return nil
	}
	values, err := r.fields.matrix("branch_g")
	if err != nil {
		return err
	}
	branches := r.Network.Branches
	if values.Len() != len(branches) || min(values.Rows, values.Cols) != 1 {
		return r.fields.fault("branch_g", "it needs one number for each of the %d branches", len(branches))
	}
	for k := range branches {
		half := values.At(k%values.Rows, k%values.Cols, 0) / 2
		if !(max(half, -half) <= 1e9) {
			return r.fields.fault("branch_g", "entry %d is not a finite number", k+1)
		}
		branches[k].EndShunts = [2]complex128{complex(half/(branches[k].Ratio*branches[k].Ratio), 0), complex(half, 0)}
	}
	return nil
}
