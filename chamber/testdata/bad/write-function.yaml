# :6: write_function: must be 6 or 16
version: 1
name: own
temperature: {address: 1}
setpoint: {address: 2}
write_function: 5
