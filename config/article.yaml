# Adds Tables 1-4 of the main article to any experiment. Their SDDiP and extensive rows are those
# of Tables 6-9, and are solved once.
tables:
  table_01: &both_phases
    set: set1
    caption: Performance of each method
    methods: [SDDiP, extSDDiP-I/II-0, extSDDiP-I/II-1, extSDDiP-I/II-2, extensive]
  table_02: { <<: *both_phases, set: set2 }
  table_03: { <<: *both_phases, set: set3 }
  table_04: { <<: *both_phases, set: set4 }
