# An example: write your own board's checks before a real test.
version: 1
board: CIB
title: Continuous receiver board, MTBF demonstration
example: true
notes: >-
  The MTBF target is from a published study of the Korean high-speed train control system. The study prints no parts
  list, so the two part groups are fitted to its durations. The specification and the checks are invented.
samples: 4
target: {mtbf_h: 131866, confidence: 0.6, allowed_failures: 0}
acceleration:
  use_c: 25
  part_list:
    - {name: fitted low-energy group, weight: 2525.5, ea_ev: 0.45}
    - {name: fitted high-energy group, weight: 5058.0, ea_ev: 0.80419}
specification:
  inputs:
    - {name: Supply, rating: "5 V DC ± 5%"}
    - {name: Track signal, rating: "2,040 Hz and 2,760 Hz carriers, frequency modulated, 100 mV RMS"}
  outputs:
    - {name: Received level, rating: "90 to 110 mV RMS"}
    - {name: Decoded telegram, rating: "equal to the one sent"}
  jig: A signal generator feeds each slot's antenna input, and the jig reads the board's level and telegram back.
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
  - name: carrier
    send: "CARRIER? {slot} 2040"
    expect: '^{slot} LEVEL=(?P<level>\S+)$'
    limits:
      level: {min: 90, max: 110, unit: mV}
  - name: telegram
    send: "TELEGRAM? {slot} 2760 5A3C96"
    expect: "^{slot} RX=5A3C96$"
teardown:
  - {send: "POWER {slot} OFF", expect: "^{slot} OK$"}
