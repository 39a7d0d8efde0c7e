# :7: start[0]: register 2 holds the set point
version: 1
name: own
temperature: {address: 1}
setpoint: {address: 2}
events: {address: 0, stride: 2, off_value: 0, on_value: 2000}
start: [{event: 2, value: 1}]
