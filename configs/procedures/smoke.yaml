# About ten seconds on "stressbench sim --instant". Its ramp is far too steep for a real chamber.
version: 1
board: SMOKE
title: Ten-second smoke test
target: {mtbf_h: 0.3, confidence: 0.6, allowed_failures: 0}
acceleration:
  use_c: 25
  ea_ev: 0.7
stress:
  setpoint_c: 70
  tolerance_k: 2
  design_limit_c: 70
  trip_c: 75
  ramp_k_per_min: 3000
  settle: 200ms
poll: {every: 200ms, max_gap: 1s, confirm: 3}
probe: {send: "PING", expect: "^PONG$"}
checks:
  - name: supply
    send: "MEAS? {slot}"
    expect: '^{slot} V=(?P<volts>\S+)$'
    limits:
      volts: {min: 4.75, max: 5.25, unit: V}
