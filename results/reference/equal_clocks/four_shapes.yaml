# One shape from each set but the first.
sets:
  set2: { realizations: [10] }
  set3: { periods: [2] }
  set20: { realizations: [2] }
tables:
  equal_clocks: { set: [set2, set3, set4, set20] }
