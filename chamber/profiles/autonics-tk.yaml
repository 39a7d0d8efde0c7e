# From manuals and public drivers. Never tried on hardware.
version: 1
name: autonics-tk
title: Autonics TK
notes: "The bench must give units. The decimals register and the fault readings have one source only."
temperature: {address: 0x03E8, input: true}
setpoint: {address: 0}
decimals_register: {address: 0x03E9, input: true}
fault_readings: [31000, 30000, -30000] # open sensor; above and below range
