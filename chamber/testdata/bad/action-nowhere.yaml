# :6: start[0]: give either
version: 1
name: own
temperature: {address: 1}
setpoint: {address: 2}
start: [{value: 1}]
