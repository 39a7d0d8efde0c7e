# :2: version
version: 2
name: own
temperature: {address: 1}
setpoint: {address: 2}
