"""The lead tracker's weights, which `training.lead` fits, and what each of their cues means.

The general cues of a candidate are:

    constant          1 for all
    salience          the log of the weighted sum of its harmonics
    standing          its salience over the frame's greatest
    total             the log of the sum of harmonics 1 to 10
    first             harmonic 1
    second            harmonic 2
    moving second     harmonic 2 of the moving part, which the next five read too
    middle            harmonics 3 to 5
    upper             harmonics 6 to 10
    top               harmonics 11 to 20
    between           what lies between harmonics: it may be an octave too high
    neighbours        the geometric means of successive harmonics
    thirds            the share of every third harmonic: it may be a twelfth too low
    height            octaves above middle C
    extreme           the square of that
    bass              octaves below C3
    unbroken          how much of 50 ms each way its contour fills
    length            how much of 240 ms each way it fills
    motion            how fast its pitch moves; this and the next 3 are means over 50 ms
    unsteady          the share of it that is in the moving part
    in tune           1 on the recording's semitones, and -1 between them
    odd               the share of its odd harmonics: without them it is an octave too low
    lasting motion    motion summed over 240 ms each way
    lasting standing  mean standing over that time
    lasting salience  salience summed over that time

The adapted cues, which compare it with the lead so far, are:

    from phrase       octaves from the lead's mean pitch within about half a second
    from register     octaves from its mean pitch within about four seconds
    under register    octaves more than a fourth below that
    softer            how far its salience is below the lead's usual one
    usual salience    the lead's mean salience
    usual total       its mean total
    usual motion      its mean lasting motion
    as unsteady       unsteadiness counts for more if the lead is unsteady
    like the lead     the lead's probability, regressed on the general cues
    like its timbre   the same, regressed on the heights of the harmonics
"""

from collections.abc import Mapping
from dataclasses import dataclass

from gpseg.base.weights import load_weights


@dataclass(frozen=True)
class LeadWeights:
    """The tables of a file in ``gpseg/weights/``, or those of a fit that holds out a fold.

    Attributes:
        first: What each general cue adds to a candidate's log odds against a rest.
        second: The same for all the cues, in the weighings that know the lead.
        presence: What each of `presence.signs` adds to the log odds that a passage has a lead.
    """

    first: Mapping[str, float]
    second: Mapping[str, float]
    presence: Mapping[str, float]


SHIPPED = LeadWeights(**load_weights("lead"))
# For a band, whose tune may be as steady as its accompaniment. It nearly always has one, so the
# signs of presence have only to rule out a rap or drums alone. `training.band_lead` fits these.
IN_A_BAND = LeadWeights(**load_weights("band_lead"))
