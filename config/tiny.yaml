# Every method of the paper and all nine tables, on trees small enough for a test.
experiment: tiny
unpublished_budget: 40
instances:
  production_ratios: [2]
  setup_ratios: [200]
  replicates: 1
settings:
  enumerate_up_to: 10
extensive:
  memory_gb: 2
sets:
  set1: { stages: 3, realizations: [2, 3] }
  set2: { stages: 4, realizations: [3], G: [2] }
  set3: { stages: 4, periods: [2], realizations: [2], G: [2] }
  set4: { stages: 5, realizations: [2], G: [3] }
  set20: { stages: 20, realizations: [3], G: [2] }
