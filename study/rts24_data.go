package study

// The figures are those of the IEEE Reliability Test System, by the Reliability
// Test System Task Force of the Application of Probability Methods
// Subcommittee: IEEE Transactions on Power Apparatus and Systems 98(6), 1979,
// and, for minimum times and ramps, IEEE Transactions on Power Systems 14(3),
// 1999. Branches and units are listed so that their rows are those of
// MATPOWER's case24_ieee_rts.

const (
	rtsBuses        = 24
	rtsFirst230kV   = 11
	rtsReferenceBus = 13
	rtsReactorBus   = 6
	rtsReactorMVAr  = -100
)

// rtsPeakLoads gives MW and MVAr by bus.
var rtsPeakLoads = map[int][2]float64{
	1: {108, 22}, 2: {97, 20}, 3: {180, 37}, 4: {74, 15}, 5: {71, 14}, 6: {136, 28},
	7: {125, 25}, 8: {171, 35}, 9: {175, 36}, 10: {195, 40}, 13: {265, 54}, 14: {194, 39},
	15: {317, 64}, 16: {100, 20}, 18: {333, 68}, 19: {181, 37}, 20: {128, 26},
}

var rtsAreas = [][]int{{1, 2, 3, 4, 5, 9}, {6, 7, 8, 10}, {11, 12, 13, 14, 19, 20, 23}, {15, 16, 17, 18, 21, 22, 24}}

// rtsUnitType is a size and kind of unit, in MW, MVAr and hours. The bids are
// examples and no part of the RTS.
type rtsUnitType struct {
	pmin, pmax, qmin, qmax float64
	minUp, minDown         int
	rampPerMinute          float64 // 0 for no limit
	blockEnds, prices      []float64
}

var rtsUnitTypes = map[string]rtsUnitType{
	"U12":       {2.4, 12, 0, 6, 4, 2, 1, []float64{2.4, 6, 9.6, 12}, []float64{23.41, 23.76, 26.84, 30.40}},
	"U20":       {16, 20, 0, 10, 1, 1, 3, []float64{16, 19.8, 20}, []float64{30.42, 42.82, 43.28}},
	"U50":       {10, 50, -10, 16, 1, 1, 0, []float64{50}, []float64{0}},
	"U76":       {15.2, 76, -25, 30, 8, 4, 2, []float64{15.2, 38, 60.8, 76}, []float64{11.46, 11.96, 13.89, 15.97}},
	"U100":      {25, 100, 0, 60, 8, 8, 7, []float64{25, 50, 80, 100}, []float64{18.60, 20.03, 21.67, 22.72}},
	"U155":      {54.3, 155, -50, 80, 8, 8, 3, []float64{54.3, 93, 124, 155}, []float64{9.92, 10.25, 10.68, 11.26}},
	"U197":      {69, 197, 0, 80, 12, 10, 3, []float64{69, 118.2, 157.6, 197}, []float64{19.20, 20.32, 21.22, 22.13}},
	"U350":      {140, 350, -25, 150, 24, 48, 4, []float64{140, 227.5, 280, 350}, []float64{10.08, 10.68, 11.09, 11.72}},
	"U400":      {100, 400, -50, 200, 1, 1, 20, []float64{100, 200, 320, 400}, []float64{5.31, 5.38, 5.53, 5.66}},
	"condenser": {qmin: -50, qmax: 200, minUp: 1, minDown: 1},
}

// rtsPlants lists the like units at each bus, with the set points of each.
var rtsPlants = []struct {
	bus, count   int
	unitType     string
	mw, mvar, vm float64
}{
	{1, 2, "U20", 10, 0, 1.035}, {1, 2, "U76", 76, 0, 1.035},
	{2, 2, "U20", 10, 0, 1.035}, {2, 2, "U76", 76, 0, 1.035},
	{7, 3, "U100", 80, 0, 1.025},
	{13, 3, "U197", 95.1, 0, 1.02},
	{14, 1, "condenser", 0, 35.3, 0.98},
	{15, 5, "U12", 12, 0, 1.014}, {15, 1, "U155", 155, 0, 1.014},
	{16, 1, "U155", 155, 0, 1.017},
	{18, 1, "U400", 400, 0, 1.05},
	{21, 1, "U400", 400, 0, 1.05},
	{22, 6, "U50", 50, 0, 1.05},
	{23, 2, "U155", 155, 0, 1.05}, {23, 1, "U350", 350, 0, 1.05},
}

// rtsCorridor is one or two like circuits, in per unit on 100 MVA.
type rtsCorridor struct {
	from, to, circuits int
	r, x, b            float64
}

// rtsLines groups the corridors by their continuous, long-term and short-term
// ratings in MVA.
var rtsLines = []struct {
	ratings   [3]float64
	corridors []rtsCorridor
}{
	{[3]float64{175, 193, 200}, []rtsCorridor{ // 138 kV cables
		{1, 2, 1, .0026, .0139, .4611}, {6, 10, 1, .0139, .0605, 2.459},
	}},
	{[3]float64{175, 208, 220}, []rtsCorridor{ // 138 kV lines
		{1, 3, 1, .0546, .2112, .0572}, {1, 5, 1, .0218, .0845, .0229}, {2, 4, 1, .0328, .1267, .0343},
		{2, 6, 1, .0497, .1920, .0520}, {3, 9, 1, .0308, .1190, .0322}, {4, 9, 1, .0268, .1037, .0281},
		{5, 10, 1, .0228, .0883, .0239}, {7, 8, 1, .0159, .0614, .0166}, {8, 9, 1, .0427, .1651, .0447},
		{8, 10, 1, .0427, .1651, .0447},
	}},
	{[3]float64{500, 600, 625}, []rtsCorridor{ // 230 kV lines
		{11, 13, 1, .0061, .0476, .0999}, {11, 14, 1, .0054, .0418, .0879}, {12, 13, 1, .0061, .0476, .0999},
		{12, 23, 1, .0124, .0966, .2030}, {13, 23, 1, .0111, .0865, .1818}, {14, 16, 1, .0050, .0389, .0818},
		{15, 16, 1, .0022, .0173, .0364}, {15, 21, 2, .0063, .0490, .1030}, {15, 24, 1, .0067, .0519, .1091},
		{16, 17, 1, .0033, .0259, .0545}, {16, 19, 1, .0030, .0231, .0485}, {17, 18, 1, .0018, .0144, .0303},
		{17, 22, 1, .0135, .1053, .2212}, {18, 21, 2, .0033, .0259, .0545}, {19, 20, 2, .0051, .0396, .0833},
		{20, 23, 2, .0028, .0216, .0455}, {21, 22, 1, .0087, .0678, .1424},
	}},
}

// The five transformers differ only in their ratio.
const rtsTransformerR, rtsTransformerX = .0023, .0839

var (
	rtsTransformerRatings = [3]float64{400, 510, 600}
	rtsTransformers       = []struct {
		from, to int
		ratio    float64
	}{{3, 24, 1.03}, {9, 11, 1.03}, {9, 12, 1.03}, {10, 11, 1.02}, {10, 12, 1.02}}
)
