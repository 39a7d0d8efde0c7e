# From manuals and public drivers. Never tried on hardware.
version: 1
name: csz-ezt570
title: CSZ EZT-570i
notes: "The bench must give units. It acknowledges function 16 and ignores it, so writes use 06."
temperature: {address: 61}
setpoint: {address: 60}
decimals: 1
conditions:
  - {address: 0, is: [0], means: stale, message: the controller is offline and its values are stale}
start: [{address: 22, bit: 0, value: 1}]
stop: [{address: 22, bit: 0, value: 0}]
write_function: 6
spacing: 500ms
baud: 9600
parity: even
