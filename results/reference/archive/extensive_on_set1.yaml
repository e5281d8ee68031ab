# After archive.yaml and article.yaml: leaves the extensive form out of every set but the first.
tables:
  table_02: &both_phases
    methods: [SDDiP, extSDDiP-I/II-0, extSDDiP-I/II-1, extSDDiP-I/II-2]
  table_03: *both_phases
  table_04: *both_phases
  table_07: &phase_one
    methods: [SDDiP, extSDDiP-I-0, extSDDiP-I-1, extSDDiP-I-2]
  table_08: *phase_one
  table_09: *phase_one
  table_11: &phase_two
    methods: [SDDiP, extSDDiP-II-0, extSDDiP-II-1, extSDDiP-II-2]
  table_12:
    methods: [SDDiP, SDDiP-1, extSDDiP-II-0, extSDDiP-II-1, extSDDiP-II-2]
  table_13: *phase_two
  table_14: *both_phases
