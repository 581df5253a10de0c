"""What each cue adds to a candidate's log odds against a rest.

The first number is for the first weighing, and the second for those that know the lead.
`benchmarks.mono_lead` fits them.
"""

WEIGHTS = {
    "constant": (-10.04, -1.78),  # 1 for all
    "salience": (1.86, -2.06),  # the log of the weighted sum of its harmonics
    "standing": (-1.19, -1.15),  # its salience over the frame's greatest
    "total": (0.93, 0.38),  # the log of the sum of harmonics 1 to 10
    "first": (0.07, 0.02),  # harmonic 1
    "second": (-0.49, -0.22),  # harmonic 2
    "moving second": (0.47, 0.63),  # harmonic 2 of the moving part, which the next five read too
    "middle": (-0.04, 0.19),  # harmonics 3 to 5
    "upper": (-0.41, 0.04),  # harmonics 6 to 10
    "top": (0.17, 0.07),  # harmonics 11 to 20
    "between": (-0.32, -0.04),  # what lies between harmonics: it may be an octave too high
    "neighbours": (0.23, -0.24),  # the geometric means of successive harmonics
    "thirds": (-0.85, -0.48),  # the share of every third harmonic: it may be a twelfth too low
    "height": (-0.03, -0.08),  # octaves above middle C
    "extreme": (-0.33, 0.17),  # the square of that
    "bass": (-3.31, -0.96),  # octaves below C3
    "unbroken": (-2.63, -1.49),  # how much of 50 ms each way its contour fills
    "length": (-1.95, -0.20),  # how much of 240 ms each way it fills
    "motion": (0.64, 0.52),  # how fast its pitch moves; this and the next 3 are means over 50 ms
    "unsteady": (-1.18, -2.53),  # the share of it that is in the moving part
    "in tune": (-0.51, -0.20),  # 1 on the recording's semitones, and -1 between them
    "odd": (2.69, 1.55),  # the share of its odd harmonics: without them it is an octave too low
    "lasting motion": (3.64, 1.43),  # motion summed over 240 ms each way
    "lasting standing": (7.36, 2.58),  # mean standing over that time
    "lasting salience": (0.03, -0.18),  # salience summed over that time
    "from phrase": (0.00, -0.74),  # octaves from the lead's mean pitch within about half a second
    "from register": (0.00, -1.38),  # octaves from its mean pitch within about four seconds
    "under register": (0.00, -0.46),  # octaves more than a fourth below that
    "softer": (0.00, -4.05),  # how far its salience is below the lead's usual one
    "usual salience": (0.00, -0.65),  # the lead's mean salience,
    "usual total": (0.00, 2.03),  # its mean total
    "usual motion": (0.00, 0.53),  # and its mean lasting motion
    "as unsteady": (0.00, 2.61),  # unsteadiness counts for more if the lead is unsteady
    "like the lead": (0.00, 5.28),  # the lead's probability, regressed on the general cues
    "like its timbre": (0.00, 2.79),  # the same, regressed on the heights of the harmonics
}
FIRST, SECOND = ({name: pair[which] for name, pair in WEIGHTS.items()} for which in (0, 1))
