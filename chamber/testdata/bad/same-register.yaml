# :4: temperature.address: is the set point's
version: 1
name: own
temperature: {address: 2}
setpoint: {address: 2}
