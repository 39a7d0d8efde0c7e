# :6: conditions[0].is: give either
version: 1
name: own
temperature: {address: 1}
setpoint: {address: 2}
conditions: [{address: 3, means: stale, message: m}]
