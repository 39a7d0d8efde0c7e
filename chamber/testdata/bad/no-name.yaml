# :3: name: is empty
version: 1
name: " "
temperature: {address: 1}
setpoint: {address: 2}
