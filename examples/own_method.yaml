# A function of your own, in a table beside the paper's methods.
experiment: own_method
methods:
  Cover-3:
    function: examples.own_method:fixed_cover
    options: { periods: 3 }
tables:
  rivals:
    set: set1
    caption: A rule of thumb against decomposition
    methods: [SDDiP, extSDDiP-I-1, Cover-3]
