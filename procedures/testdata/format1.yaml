# Every key of format 1 but the board table's. Never change it: users have files like it.
version: 1
board: ALL
title: Every key
revision: B
example: true
notes: none
samples: 2
specification:
  inputs: [{name: supply, rating: 5 V}]
  outputs: [{name: relay, rating: 24 V}]
  jig: loads
target: {mtbf_h: 1000, confidence: 90%, sequential: {discrimination: 2, producer_risk: 20}}
acceleration:
  use_profile: [{temp_c: 20, share: 0.75}, {temp_c: 40, share: 0.25}]
  self_heat_k: 5
  part_list: [{name: logic, weight: 3, ea_ev: 0.4}, {weight: 1, ea_ev: 0.7, self_heat_k: 20}]
stress: {setpoint_c: 65, tolerance_k: 2, design_limit_c: 70, trip_c: 75, ramp_k_per_min: 1, settle: 30m, credit_out_of_band: true, max_outage: 1h}
poll: {every: 10s, max_gap: 1m, confirm: 3}
probe: {send: PING, expect: ^PONG$}
setup: [{send: "ON {slot}", wait: 100ms}]
checks:
  - {name: supply, send: "MEAS? {serial}", expect: '^V=(?P<volts>\S+)$', limits: {volts: {min: 4.75, max: 5.25, unit: V}}}
teardown: [{send: ALL OFF, expect: ^OK$}]
