# From manuals and public drivers. Never tried on hardware.
version: 1
name: omron-e5cc
title: Omron E5CC
notes: "The bench must give units. It answers writes with exception 04 until writing is enabled at the panel. The decimals register has one source only."
temperature: {address: 0x2000}
setpoint: {address: 0x2103}
decimals_register: {address: 0x2410}
