# Tables 6 and 10 for R=10, on one instance.
instances: { production_ratios: [2], setup_ratios: [200], replicates: 1 }
sets:
  set1: { realizations: [10] }
tables:
  table_07: null
  table_08: null
  table_09: null
  table_11: null
  table_12: null
  table_13: null
  table_14: null
