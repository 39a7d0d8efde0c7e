# :6: conditions[0].message: is empty
version: 1
name: own
temperature: {address: 1}
setpoint: {address: 2}
conditions: [{address: 3, is: [1], means: sensor_fault, message: ""}]
