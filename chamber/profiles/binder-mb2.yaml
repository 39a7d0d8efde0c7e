# From manuals and public drivers. Never tried on hardware.
version: 1
name: binder-mb2
title: Binder MB2
notes: "The bench must give units. Use rtuovertcp://HOST:10001. The word order has one source only."
temperature: {address: 0x1004, type: float32}
setpoint: {address: 0x114C, type: float32}
word_order: low_first
