# :6: units_register.codes.R: must be
version: 1
name: own
temperature: {address: 1}
setpoint: {address: 2}
units_register: {address: 3, codes: {R: 0}}
