# :6: decimals: decimals_register gives
version: 1
name: own
temperature: {address: 1}
setpoint: {address: 2}
decimals: 1
decimals_register: {address: 3}
