# :6: setpiont_max: unknown key
version: 1
name: own
temperature: {address: 1}
setpoint: {address: 2}
setpiont_max: {address: 3}
