# :6: spacing: must be 0s to 1m
version: 1
name: own
temperature: {address: 1}
setpoint: {address: 2}
spacing: 500m
