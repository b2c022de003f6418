package matpower

import (
	"strings"

	"github.com/acscuc/acscuc/matpower/internal/matlab"
)

// The columns of MATPOWER's tables, counted from 0.
const (
	busNumber = iota
	busType
	busPd
	busQd
	busGs
	busBs
	busArea
	busVm
	busVa
	busBaseKV
	busZone
	busVmax
	busVmin
)

const (
	genBus = iota
	genPg
	genQg
	genQmax
	genQmin
	genVg
	_ // MBASE
	genStatus
	genPmax
	genPmin
	genPc1
	genPc2
	genQc1Min
	genQc1Max
	genQc2Min
	genQc2Max
	genRampAGC
	genRamp10
	genRamp30
	_ // RAMP_Q
	genAPF
)

const (
	branchFrom = iota
	branchTo
	branchR
	branchX
	branchB
	branchRateA
	_ // RATE_B
	_ // RATE_C
	branchTap
	branchShift
	branchStatus
	branchAngleMin
	branchAngleMax
)

const (
	linkFrom      = 0
	linkTo        = 1
	linkStatus    = 2
	linkPmin      = 9
	linkPmax      = 10
	linkQmin      = 11 // then QMAXF, QMINT and QMAXT
	linkFixedLoss = 15
	linkLossRate  = 16
)

const (
	costModel = iota
	costStartup
	costShutdown
	costCount
	costData
)

const (
	isolatedBusType = 4
	piecewiseModel  = 1
	polynomialModel = 2
)

// MATPOWER's names for the columns, in the order of the columns.
const (
	busColumns    = "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN"
	genColumns    = genBasics + genExtras + genPrices
	branchColumns = branchBasics + "ANGMIN ANGMAX " + branchResults + "MU_ANGMIN MU_ANGMAX"
	linkColumns   = "F_BUS T_BUS BR_STATUS PF PT QF QT VF VT PMIN PMAX QMINF QMAXF QMINT QMAXT LOSS0 LOSS1"
	changeColumns = "CT_LABEL CT_PROB CT_TABLE CT_ROW CT_COL CT_CHGTYPE CT_NEWVAL"
	costColumns   = "MODEL STARTUP SHUTDOWN NCOST COST"

	genBasics     = "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN "
	genExtras     = "PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF "
	genPrices     = "MU_PMAX MU_PMIN MU_QMAX MU_QMIN "
	branchBasics  = "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS "
	branchResults = "PF QF PT QT MU_SF MU_ST "

	busTypes    = "PQ PV REF NONE "
	costModels  = "PW_LINEAR POLYNOMIAL "
	areaTables  = "CT_TBUS CT_TGEN CT_TBRCH CT_TAREABUS CT_TAREAGEN CT_TAREABRCH "
	changeTypes = "CT_REP CT_REL CT_ADD "
	loadChanges = "CT_LOAD_ALL_PQ CT_LOAD_FIX_PQ CT_LOAD_DIS_PQ CT_LOAD_ALL_P CT_LOAD_FIX_P CT_LOAD_DIS_P "
)

// enumerations number their names from 1.
var enumerations = []string{
	busColumns, genColumns, branchColumns, costColumns, busTypes, costModels, changeTypes, loadChanges,
	changeColumns,
	areaTables + "CT_TLOAD CT_TAREALOAD CT_TGENCOST CT_TAREAGENCOST",
}

// indexFunctions gives the order of each function's results, which is not that
// of the columns: MATPOWER added later ones at the end.
var indexFunctions = map[string]string{
	"idx_bus":  busTypes + busColumns,
	"idx_gen":  genBasics + genPrices + genExtras,
	"idx_brch": branchBasics + branchResults + "ANGMIN ANGMAX MU_ANGMIN MU_ANGMAX",
	"idx_cost": costModels + costColumns,
	"idx_ct": "CT_LABEL CT_PROB CT_TABLE " + areaTables + "CT_ROW CT_COL CT_CHGTYPE " + changeTypes +
		"CT_NEWVAL CT_TLOAD CT_TAREALOAD " + loadChanges + "CT_TGENCOST CT_TAREAGENCOST CT_MODCOST_F CT_MODCOST_X",
}

// environment returns the part of MATPOWER that a data file may call.
func environment() matlab.Environment {
	constants := map[string]float64{"CT_MODCOST_F": -1, "CT_MODCOST_X": -2}
	for _, names := range enumerations {
		for i, name := range strings.Fields(names) {
			constants[name] = float64(i + 1)
		}
	}
	functions := map[string][]float64{}
	for function, results := range indexFunctions {
		for name := range strings.FieldsSeq(results) {
			functions[function] = append(functions[function], constants[name])
		}
	}
	return matlab.Environment{
		Functions: functions,
		Scripts:   map[string]map[string]float64{"define_constants": constants},
	}
}
