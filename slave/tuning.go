package slave

// tuning holds every constant that steers a slave. Prices are in $/MWh or $/MVAh, and are
// raised on a study whose own prices are as high.
var tuning = struct {
	// fictitiousPrice is that of power which no unit gives. It is far above any bid.
	fictitiousPrice float64
	// rowPrice is where a post-contingency row gives way: above any redispatch that could
	// meet it, and low enough that a hopeless row does not wreck the NLP's scaling.
	rowPrice float64
	// hintPrice is that of a row from another commitment or hour, which may be wrong here.
	hintPrice float64

	// A round adds at most newRows, and rowsPerOutage for one outage, whose limits tend to be
	// mended together. The NLP's work grows with the square of the rows.
	newRows, rowsPerOutage int
	// easedRows are the most limits of relaxed outages that have a row each. The rest share one.
	easedRows int
	// nearMVA is how far from its limit a flow counts as near it.
	nearMVA float64
	// A limit is far from being met if the NLP leaves farShare of its excess, and at least farMVA.
	farShare, farMVA float64
	// watchedPerElement are the worst outages of a limit that are looked at in every round.
	// All others are every screenRounds.
	watchedPerElement, screenRounds int
	// Two rows pull against each other if the cosine between them is under opposedCosine.
	opposedCosine float64

	// The proximal weight, in $/p.u.² of voltage, starts at firstWeight times the hour's
	// turnover and stays from leastWeight to mostWeight times it. A unit's P has powerWeight of it.
	firstWeight, leastWeight, mostWeight, powerWeight float64
	// The most rounds: of a task, of one that inherits rows, of one that is Rough or Hasty, after rounding the
	// devices, and of restoration.
	rounds, warmRounds, roughRounds, roundedRounds, restoringRounds int
	// An hour that has not converged gets more while its work is under cheapWork, which is some milliseconds.
	cheapWork int
	// Restoration raises the rows' price by restoringPrice, and aims insetMVA within a broken
	// limit, as linear steps come at a curved one from outside.
	restoringPrice, insetMVA float64
	// It is broken off at most reopenings times, when the last screening finds a limit that is farMVA away.
	reopenings int
	// guides are the most rows that the master is told of one by one.
	guides int
	// retrials are the most solves that give relaxed outages another chance.
	retrials int
	// deviceTrials are the most times that rounded devices are tried on other steps.
	deviceTrials int
	// The devices are rounded anew if that has cost an outage, or surprise times the hour's tolerance. If its work
	// is over dearWork, which is about a second, that is only for an hour that would else be secure.
	surprise float64
	dearWork int
	// treeWork is the most that a branch and bound over the steps takes.
	treeWork int
}{
	fictitiousPrice: 1e4, rowPrice: 1e4, hintPrice: 300,
	newRows: 60, rowsPerOutage: 3, easedRows: 20, nearMVA: 2, farShare: 0.5, farMVA: 10,
	watchedPerElement: 3, screenRounds: 3,
	opposedCosine: -0.3,
	firstWeight:   0.2, leastWeight: 0.002, mostWeight: 1000, powerWeight: 1e-3,
	rounds: 14, warmRounds: 7, roughRounds: 2, roundedRounds: 3, restoringRounds: 16, cheapWork: 50_000,
	restoringPrice: 10, insetMVA: 0.1, reopenings: 2,
	guides: 12, retrials: 4, deviceTrials: 6, surprise: 100, dearWork: 1_500_000,
	treeWork: 150_000,
}

// negligibleMW is far within the tolerances of the final check.
const negligibleMW = 1e-3
