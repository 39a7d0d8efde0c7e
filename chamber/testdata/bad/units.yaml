# :6: units: must be C, F or K
version: 1
name: own
temperature: {address: 1}
setpoint: {address: 2}
units: celsius
