# A Watlow F4T on Ethernet, and a jig behind a serial device server. The addresses and the equipment are placeholders.
version: 1
name: ethernet
laboratory: Reliability laboratory
chamber:
  profile: watlow-f4t
  url: tcp://127.0.0.1:5020 # the controller's address; its port is usually 502
  unit_id: 1
  safe_c: 25
  open_below_c: 40
  start: [{event: 1, value: 1}] # which event switches it on depends on the chamber's builder
  stop: [{event: 1, value: 0}]
jigs:
  - name: jig-1
    port: tcp://127.0.0.1:4001
    timeout: 500ms
    slots: 8
equipment:
  - {name: Chamber, model: TC-100, serial: "0001", certificate: C-0001, due: 2030-03-31}
  - {name: Jig voltmeter, model: VM-5, serial: "0002", certificate: C-0002, due: 2030-09-30}
