# For trend: the thesis's published fit to the HadCRUT4 annual temperatures (section 2.4.1).
sigma2: 0.01
gamma: 0
theta: 0.017544  # a segment every 57 years
domain: 100  # the thesis asks only that it be large
maximise_lines: true
skip_outliers: false
even_noise: true
