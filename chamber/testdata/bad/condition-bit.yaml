# :6: conditions[0].bit: must be 0 to 15
version: 1
name: own
temperature: {address: 1}
setpoint: {address: 2}
conditions: [{address: 3, bit: 16, is: [1], means: stale, message: m}]
