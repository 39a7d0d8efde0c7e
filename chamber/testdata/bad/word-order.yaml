# :6: word_order: a 32-bit
version: 1
name: own
temperature: {address: 1}
setpoint: {address: 2}
word_order: big
