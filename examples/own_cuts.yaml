# A cut family of your own, in our loop.
experiment: own_cuts
methods:
  Lines:
    cuts: examples.own_cuts:best_line
    options: { tries: 100 }
tables:
  families:
    set: set1
    methods: [extSDDiP-I-2, extSDDiP-ReLU, Lines]
