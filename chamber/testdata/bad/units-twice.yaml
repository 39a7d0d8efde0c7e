# :6: units: units_register gives
version: 1
name: own
temperature: {address: 1}
setpoint: {address: 2}
units: C
units_register: {address: 3, codes: {C: 0}}
