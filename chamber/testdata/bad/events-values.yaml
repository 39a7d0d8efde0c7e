# :6: events.on_value: is the same
version: 1
name: own
temperature: {address: 1}
setpoint: {address: 2}
events: {address: 10, stride: 1, off_value: 1, on_value: 1}
