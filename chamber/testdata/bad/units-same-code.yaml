# :6: units_register.codes.F: 0 is the code of C
version: 1
name: own
temperature: {address: 1}
setpoint: {address: 2}
units_register: {address: 3, codes: {C: 0, F: 0}}
