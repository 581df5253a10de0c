# For gpseg segment-poly --method notes
# tuned on 1 recording, by marginal likelihood
# no change was clearly better
lowest: 21                 # the lowest note
highest: 108               # the highest note
tuning: auto               # the frequency of A4, in Hz
instrument: 1              # the General MIDI program of the MIDI file
strings: auto              # the open strings for tablature, ending with the first
capo: 0                    # the fret of the capo, for tablature
c0: 100                    # cost of a change of amplitude
c1: 5                      # cost of a chord onset
c2: 90                     # cost of a note
c3: 0.07                   # cost of a note's duration, per sample at 8 kHz
template: brownian         # the family of a note's spectrum
alpha: 1096.6331584284585  # how strictly periodic a note is
gamma: 0.5                 # how fast power falls with frequency
b: 1                       # how far a note's spectrum may stray from its template
stiffness: auto            # the strings' inharmonicity B at middle C; 0 for none
# Tuning the same recordings again replaces this file, unless it has been edited. 05df614c
