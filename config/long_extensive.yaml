# The extensive form for the paper's 1,800 s, beside the 60 s that it gets by default.
# It runs on the first instance of four shapes; put archive.yaml before it for the authors' own.
experiment: long_extensive
protocol: replay
instances: { production_ratios: [2], setup_ratios: [200], replicates: 1 }
sets:
  set1: { realizations: [20] }
  set2: { realizations: [10] }
  set3: { periods: [2] }
highs_search_nodes: null
methods:
  extensive-1800: { base: extensive, settings: { time_limit: 1800 } }
paper_tables: false
tables:
  long_extensive:
    set: [set1, set2, set3, set4]
    caption: The extensive form after 60 s and after 1,800 s
    methods: [extensive, extensive-1800]
    columns: [gap, shortfall, lower_bound, upper_bound, seconds]
