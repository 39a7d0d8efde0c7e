# How a model takes its rates from a FMECA. The table holds only the five rows
# that Song and others print, so the result is no figure of theirs. The arrangement is an example.
#   stressbench ram fmeca configs/models/interlocking-fmeca.csv
#   stressbench ram configs/models/interlocking-from-fmeca.yaml
version: 1
name: Interlocking from its FMECA
mission_h: 8760
mttr_h: 10
system:
  series:
    - name: failures that stop service
      fmeca: {file: interlocking-fmeca.csv, class: G2}
    - name: two sides
      k_of_n:
        k: 1
        n: 2
        of: {name: side, fmeca: {file: interlocking-fmeca.csv, class: G1}}
      repair: first_order
