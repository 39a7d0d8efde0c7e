# A Samwontech TEMI2500 on RS-485, and two jigs that prove which is which, on Windows. The ports are placeholders.
version: 1
name: rs485-windows
chamber:
  profile: samwontech-temi2500 # choose Modbus RTU at its panel
  url: rtu://COM3
  baud: 9600
  parity: none
  unit_id: 1 # another chamber on this line has a bench of its own, with the same url and another unit_id
  units: C
  decimals: 1
  safe_c: 25
  open_below_c: 40
jigs:
  - name: upper
    port: COM4
    baud: 115200
    slots: 4
    line_ending: crlf
    identity: {send: "*IDN?", expect: "^JIG UPPER$"}
  - name: lower
    port: usb:A1B2C3D4 # the adapter's serial number, from "stressbench ports"; its COM number may change
    baud: 115200
    slots: 4
    line_ending: crlf
    identity: {send: "*IDN?", expect: "^JIG LOWER$"}
