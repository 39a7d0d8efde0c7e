# CBTC on-board changeover, with the rates and repair times of Lee and others:
# ATP and ATO change over together.
#   stressbench ram compare configs/models/cbtc-chains.yaml configs/models/cbtc-pairs.yaml
version: 1
name: Two chains
mission_h: 360 # not from the study; MTTF and availability do not depend on it
blocks:
  ATP: {rate_per_h: 5.6832e-5, mttr_h: 0.0650}
  ATO: {rate_per_h: 2.1975e-5, mttr_h: 0.0675}
  chain:
    series: [{use: ATP}, {use: ATO}]
system:
  k_of_n: {k: 1, n: 2, of: {use: chain}}
