# For a jig that speaks Modbus, as in ../benches/modbus-jig.yaml. Slot n's register is at address + (n − 1) · stride.
version: 1
board: PSU
title: Power supply board, MTBF demonstration
example: true
notes: The board, its target and the jig's registers are invented.
samples: 4
target: {mtbf_h: 50000, confidence: 0.6, allowed_failures: 0}
acceleration:
  use_c: 25
  ea_ev: 0.6
stress:
  setpoint_c: 70
  tolerance_k: 2
  design_limit_c: 70
  trip_c: 75
  ramp_k_per_min: 1
  settle: 30m
poll: {every: 10s, max_gap: 60s, confirm: 3}
probe: {read: {address: 0, equals: 1}}
setup:
  - {write: {address: 100, stride: 1, value: 1}, wait: 100ms} # power on
checks:
  - name: output
    read: {address: 200, input: true, stride: 10, scale: 0.001, as: volts} # in millivolts
    limits:
      volts: {min: 11.4, max: 12.6, unit: V}
  - name: power good
    read: {address: 201, input: true, stride: 10, equals: 1}
teardown:
  - {write: {address: 100, stride: 1, value: 0}}
