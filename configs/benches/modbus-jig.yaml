# A chamber with a profile of its own, and a Modbus RTU jig, on one RS-485 line. For ../procedures/modbus-jig.yaml.
version: 1
name: modbus-jig
chamber:
  profile: ../profiles/own-controller.yaml
  url: rtu:///dev/ttyUSB0
  unit_id: 1
  safe_c: 25
  open_below_c: 40
jigs:
  - name: jig-1
    protocol: modbus_rtu
    port: /dev/ttyUSB0
    baud: 19200 # as the chamber's, since they share the line
    parity: even
    unit_id: 2
    timeout: 300ms
    slots: 4
    identity: {read: {address: 1, equals: 1001}}
