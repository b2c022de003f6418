package acflow

// A part of the share goes to every regulated bus, so that an island with no
// room left still has a solution, which shows what it lacks.
const lastResortShare = 1e-11

// Island is the balance of one connected part of a network.
type Island struct {
	// Imbalance is what the units give beyond their schedule, and Room how far
	// they can move in that direction.
	Imbalance, Room float64

	reference          int
	headroom, footroom float64
	regulated          float64 // count of buses
	step               float64
	response           float64 // of the reference's P mismatch to the imbalance
}

// Rooms returns the summed Headroom and Footroom of the island's buses.
func (island *Island) Rooms() (headroom, footroom float64) {
	return island.headroom, island.footroom
}

// shift adds to the imbalance and tells whether its sign turned.
func (island *Island) shift(step float64) (turned bool) {
	wasDeficit := island.Imbalance >= 0
	island.Imbalance += step
	island.Room = island.footroom
	if island.Imbalance >= 0 {
		island.Room = island.headroom
	}
	return wasDeficit != (island.Imbalance >= 0)
}

// share sets the part of its island's imbalance that each bus gives.
func (f *Flow) share() {
	clear(f.shares)
	for i := range f.Buses {
		bus := &f.Buses[i]
		if bus.Island == Dead {
			continue
		}
		island, room := &f.Islands[bus.Island], bus.Footroom
		if island.Imbalance >= 0 {
			room = bus.Headroom
		}
		if f.Control[i] != Unregulated {
			room += lastResortShare
		}
		if room != 0 {
			f.shares[i] = room / (island.Room + lastResortShare*island.regulated)
		}
	}
}
