# RTS-GMLC, the Reliability Test System as the US Grid Modernization Laboratory Consortium updated it (DOE/NREL/Alliance).
# The data is at https://github.com/GridMod/RTS-GMLC. Save this study in its folder RTS_Data. Any days of 2020 will do.
version: 1
case: RTS_GMLC.m
date: 2020-07-05
days: 1

load:
  file: timeseries_data_files/Load/DAY_AHEAD_regional_Load.csv
  columns: {1: area 1, 2: area 2, 3: area 3}

# The case has the cost curves, and what starts and stops cost.
unit_table:
  file: SourceData/gen.csv
  columns:
    GEN UID: gen
    Min Up Time Hr: min_up
    Min Down Time Hr: min_down
    Ramp Rate MW/Min: [ramp_up, ramp_down, ramp_10]

# Each unit takes the column that has its name. Hydro and rooftop solar cannot be dispatched.
units:
  - {gen: "*_HYDRO_*", output: {file: timeseries_data_files/Hydro/DAY_AHEAD_hydro.csv}}
  - {gen: "*_RTPV_*", in_service: true, output: {file: timeseries_data_files/RTPV/DAY_AHEAD_rtpv.csv}}

renewables:
  - {gen: "*_WIND_*", available: {file: timeseries_data_files/WIND/DAY_AHEAD_wind.csv}}
  - {gen: "*_PV_*", available: {file: timeseries_data_files/PV/DAY_AHEAD_pv.csv}}
  # The solar thermal plant gives what its collectors take in. Its store of heat is left out.
  - {gen: "*_CSP_*", available: {file: timeseries_data_files/CSP/DAY_AHEAD_Natural_Inflow.csv}}

# From SourceData/storage.csv and gen.csv. The HVDC link is in the case.
storage:
  - {name: battery, bus: 313, mw: 50, mwh: 150, initial_mwh: 75, efficiency: 0.85}

# From SourceData/reserves.csv, which has no offers.
reserve:
  products:
    - name: Spin_Up_R1
      minutes: 10
      area: 1
      gen: &eligible ["*_CT_*", "*_CC_*", "*_STEAM_*", "*_PV_*", "*_WIND_*", "*_CSP_*"]
      mw: {file: timeseries_data_files/Reserves/DAY_AHEAD_regional_Spin_Up_R1.csv, column: Spin_Up_R1}
    - name: Spin_Up_R2
      minutes: 10
      area: 2
      gen: *eligible
      mw: {file: timeseries_data_files/Reserves/DAY_AHEAD_regional_Spin_Up_R2.csv, column: Spin_Up_R2}
    - name: Spin_Up_R3
      minutes: 10
      area: 3
      gen: *eligible
      mw: {file: timeseries_data_files/Reserves/DAY_AHEAD_regional_Spin_Up_R3.csv, column: Spin_Up_R3}
    - name: Flex_Up
      minutes: 20
      gen: *eligible
      mw: {file: timeseries_data_files/Reserves/DAY_AHEAD_regional_Flex_Up.csv}
    - name: Flex_Down
      direction: down
      minutes: 20
      gen: *eligible
      mw: {file: timeseries_data_files/Reserves/DAY_AHEAD_regional_Flex_Down.csv}
    - name: Reg_Up
      minutes: 5
      gen: *eligible
      mw: {file: timeseries_data_files/Reserves/DAY_AHEAD_regional_Reg_Up.csv}
    - name: Reg_Down
      direction: down
      minutes: 5
      gen: *eligible
      mw: {file: timeseries_data_files/Reserves/DAY_AHEAD_regional_Reg_Down.csv}
