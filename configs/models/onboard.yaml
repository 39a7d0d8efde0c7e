# A combined on-board signalling unit (ATP, ATC and ATS), with the MTTFs of a
# published study of its k-out-of-n redundancy. The mission is its inspection interval.
#   stressbench ram configs/models/onboard.yaml
#   stressbench ram size configs/models/onboard.yaml --k 2,3 --loss-cost 5,10,20
version: 1
name: On-board signalling
mission_h: 360
system:
  series:
    - {name: ATP antenna, mttf_h: 261834}
    - {name: BTM, mttf_h: 213246}
    - {name: ATC loop antenna, mttf_h: 668852}
    - {name: ATC antenna, mttf_h: 10593220}
    - {name: ATS antenna, mttf_h: 10416667}
    - name: speed sensors
      parallel:
        - {name: tachometer, mttf_h: 104251}
        - {name: Doppler meter, mttf_h: 166389}
    - {name: processor, mttf_h: 10017}
    - {name: MMI, mttf_h: 25000}
