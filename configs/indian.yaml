# The thesis's flute demonstration (section 2.3), for segment-mono. Its method is poisson.
c0: 100
alpha: e^7
gamma: 0.5
lowest: G3    # its periods of 40 down to 5 samples at 8 kHz
highest: G6
instrument: flute
