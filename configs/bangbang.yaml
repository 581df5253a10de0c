# The thesis's song demonstration (section 3.3.3), for segment-poly --method binding.
prior: overlapping
energy: log-gaussian
b: 1
iterations: 4
c0: 100
c1: 10
c2: 90
c3: 0.08
alpha: e^7
gamma: 0.5
lowest: E2
highest: C6
instrument: electric-guitar
