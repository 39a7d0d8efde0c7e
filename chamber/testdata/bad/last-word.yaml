# :5: setpoint.address: leaves no room
version: 1
name: own
temperature: {address: 1}
setpoint: {address: 65535, type: float32}
