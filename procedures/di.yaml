# An example: write your own board's checks before a real test.
version: 1
board: DI
title: Digital input board, MTBF demonstration
example: true
notes: >-
  The MTBF target is from a published study of the Korean high-speed train control system. The study prints no parts
  list, so the two part groups are fitted to its durations. The specification and the checks are invented.
samples: 4
target: {mtbf_h: 121617, confidence: 0.6, allowed_failures: 0}
acceleration:
  use_c: 25
  part_list:
    - {name: fitted low-energy group, weight: 6850.4, ea_ev: 0.45}
    - {name: fitted high-energy group, weight: 1372.1, ea_ev: 0.83258}
specification:
  inputs:
    - {name: Supply, rating: "5 V DC ± 5%"}
    - {name: Inputs 1 to 16, rating: "isolated; on at 24 V DC, off at 0 V"}
  outputs:
    - {name: Input word, rating: "16 bits on the backplane, equal to the inputs"}
  jig: Relays drive each slot's 16 inputs, and the jig reads the input word over the backplane. Two opposite patterns find a stuck or bridged input.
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
  - {name: drive odd inputs, send: "DRIVE {slot} 5555", expect: "^{slot} OK$"}
  - {name: read odd inputs, send: "INPUTS? {slot}", expect: "^{slot} IN=5555$"}
  - {name: drive even inputs, send: "DRIVE {slot} AAAA", expect: "^{slot} OK$"}
  - {name: read even inputs, send: "INPUTS? {slot}", expect: "^{slot} IN=AAAA$"}
teardown:
  - {send: "DRIVE {slot} 0000", expect: "^{slot} OK$"}
  - {send: "POWER {slot} OFF", expect: "^{slot} OK$"}
