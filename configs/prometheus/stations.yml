# An entry for each PC; its benches are told apart by their bench label.
# In place of 127.0.0.1, write the address that the PC was given in --metrics-listen.
- targets: ["127.0.0.1:9470"]
  labels: {instance: lab-pc-1, room: environmental}
- targets: ["127.0.0.1:9471"]
  labels: {instance: lab-pc-2, room: burn-in}
