# :6: stop[0].value: must be 1
version: 1
name: own
temperature: {address: 1}
setpoint: {address: 2}
stop: [{address: 9, bit: 0, value: 2}]
