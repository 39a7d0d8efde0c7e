# An example of cold standby and of a voter with a common cause. Its figures are made up.
#   stressbench ram configs/models/standby.yaml
version: 1
name: Wayside cabinet
mission_h: 8760
mttr_h: 4
system:
  series:
    - name: power
      standby:
        members:
          - {name: main supply, mtbf_h: 80000}
          - {name: spare supply, mtbf_h: 50000}
      changeover: {failure_probability: 1%, rate_per_h: 1e-6}
      fixed: true
    - name: voter
      k_of_n: {k: 2, n: 3, of: {name: CPU board, mtbf_h: 200000, ea_ev: 0.6}}
      common_cause: {fraction: 2%}
    - {name: input board, fit: 2500, quantity: 4, ea_ev: 0.45}
