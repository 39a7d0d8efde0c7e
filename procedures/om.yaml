# An example: write your own board's checks before a real test.
version: 1
board: OM
title: Output module, MTBF demonstration
example: true
notes: >-
  The MTBF target is from a published study of the Korean high-speed train control system. The study prints no parts
  list, so the two part groups are fitted to its durations. The specification and the checks are invented.
samples: 4
target: {mtbf_h: 216677, confidence: 0.6, allowed_failures: 0}
acceleration:
  use_c: 25
  part_list:
    - {name: fitted low-energy group, weight: 3834.8, ea_ev: 0.45}
    - {name: fitted high-energy group, weight: 780.3, ea_ev: 0.95509}
specification:
  inputs:
    - {name: Supply, rating: "5 V DC ± 5%"}
    - {name: Output word, rating: "8 bits on the backplane"}
  outputs:
    - {name: Outputs 1 to 8, rating: "24 V DC ± 10% into 240 Ω when on; at most 1 V when off"}
  jig: The jig commands each slot's outputs and measures them across resistive loads, giving the lowest voltage when on and the highest when off.
stress:
  setpoint_c: 70
  tolerance_k: 2
  design_limit_c: 70
  trip_c: 75
  ramp_k_per_min: 1
  settle: 30m
poll: {every: 10s, max_gap: 60s, confirm: 3}
probe: {send: "PING", expect: "^PONG$"}
setup:
  - {send: "POWER {slot} ON", expect: "^{slot} OK$"}
checks:
  - name: supply
    send: "MEAS? {slot}"
    expect: '^{slot} V=(?P<volts>\S+)$'
    limits:
      volts: {min: 4.75, max: 5.25, unit: V}
  - name: outputs on
    send: "OUTPUTS? {slot} FF"
    expect: '^{slot} LOWEST=(?P<volts>\S+)$'
    limits:
      volts: {min: 21.6, max: 26.4, unit: V}
  - name: outputs off
    send: "OUTPUTS? {slot} 00"
    expect: '^{slot} HIGHEST=(?P<volts>\S+)$'
    limits:
      volts: {min: -0.1, max: 1, unit: V}
teardown:
  - {send: "POWER {slot} OFF", expect: "^{slot} OK$"}
