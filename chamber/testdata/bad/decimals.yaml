# :6: decimals: must be 0 to 3
version: 1
name: own
temperature: {address: 1}
setpoint: {address: 2}
decimals: 10
