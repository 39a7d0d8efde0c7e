# :6: conditions[0].bit: a bit is 0 or 1
version: 1
name: own
temperature: {address: 1}
setpoint: {address: 2}
conditions: [{address: 3, bit: 5, is: [32], means: stale, message: m}]
