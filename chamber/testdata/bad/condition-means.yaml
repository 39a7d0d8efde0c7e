# :6: conditions[0].means: must be
version: 1
name: own
temperature: {address: 1}
setpoint: {address: 2}
conditions: [{address: 3, is: [1], means: broken, message: m}]
