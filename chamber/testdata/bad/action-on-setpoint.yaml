# :6: start[0]: register 2 holds the set point
version: 1
name: own
temperature: {address: 1}
setpoint: {address: 2}
start: [{address: 2, value: 2000}]
