# onboard.yaml with the speed sensors replaced by one constant rate, which gives
# the reliability that the study prints.
#   stressbench ram configs/models/onboard-constant-rate.yaml
version: 1
name: On-board signalling, constant rates
mission_h: 360
system:
  series:
    - {name: ATP antenna, mttf_h: 261834}
    - {name: BTM, mttf_h: 213246}
    - {name: ATC loop antenna, mttf_h: 668852}
    - {name: ATC antenna, mttf_h: 10593220}
    - {name: ATS antenna, mttf_h: 10416667}
    - name: speed sensors
      constant_rate: true
      parallel:
        - {name: tachometer, mttf_h: 104251}
        - {name: Doppler meter, mttf_h: 166389}
    - {name: processor, mttf_h: 10017}
    - {name: MMI, mttf_h: 25000}
