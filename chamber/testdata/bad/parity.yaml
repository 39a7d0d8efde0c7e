# :6: parity: must be
version: 1
name: own
temperature: {address: 1}
setpoint: {address: 2}
parity: mark
