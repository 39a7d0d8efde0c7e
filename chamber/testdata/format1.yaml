# A profile of format 1. Never change it: users have files like it.
version: 1
name: own
temperature: {address: 10, input: true, type: int32, word_order: low_first}
setpoint: {address: 20, type: uint32}
word_order: high_first
units: F
decimals: 2
write_function: 16
conditions:
  - {address: 12, input: true, bit: 1, is: [1], means: sensor_fault, message: open sensor}
start: [{address: 30, bit: 3, value: 1}]
