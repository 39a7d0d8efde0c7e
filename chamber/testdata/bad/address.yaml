# :5: setpoint.address
version: 1
name: own
temperature: {address: 1}
setpoint: {address: 400301}
