# From manuals and public drivers. Never tried on hardware.
version: 1
name: samwontech-temi2500
title: Samwontech TEMI2500
notes: "The bench must give units and decimals (usually 1). It ships speaking PC-Link, so choose Modbus at the panel. Whether the run register reads back is not known."
temperature: {address: 0}
setpoint: {address: 101}
start: [{address: 100, value: 1, write_only: true}]
stop: [{address: 100, value: 4, write_only: true}]
