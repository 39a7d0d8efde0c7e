# :4: temperature.type: must be
version: 1
name: own
temperature: {address: 1, type: double}
setpoint: {address: 2}
