# :6: events.stride: must be
version: 1
name: own
temperature: {address: 1}
setpoint: {address: 2}
events: {address: 10, stride: 0, off_value: 0, on_value: 1}
