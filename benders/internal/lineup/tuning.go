package lineup

// ring is the lineups that differ from one in at most so many groups, and so many units in all.
type ring struct {
	groups, units int
	// blind has each tried whatever those with more units did. A unit that must hold its voltage can do harm.
	blind bool
}

// doubts tells whether a ring stands for a second look at what has been tried.
func (r ring) doubts() bool { return r.groups == 0 }

// rings are searched in turn, and from the first again after each gain.
var rings = []ring{
	{2, 2, false}, {3, 3, false}, {0, 0, false}, {2, 2, true}, {2, mostUnits, false}, {4, 4, false}, {0, 0, true},
}

const (
	// hopedSaving is the share of an hour's cost that another lineup may save in losses.
	hopedSaving = 0.002
	// A period has at most mostOpen options at a time, and the MILP chooses among its best mostChosen, in choiceNodes.
	mostOpen, mostChosen, choiceNodes = 600, 20, 200
	// Options are combined after leastRounds of trials, into at most mostProposals.
	leastRounds, mostProposals = 15, 3
	// storageShift is the share of the load by which storage may move before the trials are void.
	storageShift = 0.02
)
