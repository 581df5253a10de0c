# The thesis's guitar demonstration (section 3.2.3), for segment-poly --method binding.
prior: overlapping
energy: gaussian
c0: 100
c1: 5
c2: 90
c3: 0.07
alpha: e^7
gamma: 0.5
polyphony: 6
lowest: D2    # the Chaconne is played with the sixth string lowered
highest: B5
instrument: nylon-guitar
