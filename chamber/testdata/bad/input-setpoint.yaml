# :5: setpoint.input: an input register
version: 1
name: own
temperature: {address: 1}
setpoint: {address: 2, input: true}
