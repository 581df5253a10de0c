"""What the lead's tracker says of each candidate.

It follows one voice's own harmonics, and so can tell its onsets from the band's at the same pitch.
"""

from dataclasses import replace

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.running import running_max
from gpseg.mono.lead.line import Lead
from gpseg.mono.tune.candidates import Candidates
from gpseg.music.notes import CONTOUR_HOP_S

# These were set by trial. Each cue is about 0 for a usual candidate, as it is if there is no lead.
_SPANS = {  # frames from the onset, and the usual share of them in which the lead is at its pitch
    "tracked before": (range(-10, -1), 0.3),
    "tracked at first": (range(1, 10), 0.5),
    "tracked later": (range(10, 20), 0.5),
}
_SPREAD = 0.7  # semitones
_NEAR_FRAMES, _USUAL_DB = 3, 2.5  # the reach of a sign of an onset, and its usual size


def with_tracked_cues(found: Candidates, lead: Lead) -> Candidates:
    """The same candidates, with cues from the lead's pitch and from the levels of its harmonics."""
    signs = {"tracked rise": lead.rise_db, "tracked dip": lead.dip_db}
    cues: dict[str, Floats] = dict.fromkeys([*_SPANS, *signs], np.zeros(found.pitches.shape))
    if lead:
        starts = np.rint(found.onsets_s / CONTOUR_HOP_S).astype(int)[:, None]
        for name, (span, usual) in _SPANS.items():
            frames = (starts + span)[:, None].clip(0, len(lead.pitch) - 1)
            away = (lead.pitch[frames] - found.pitches[..., None]) / _SPREAD
            cues[name] = np.mean(lead.voicing[frames] * np.exp(-(away**2) / 2), axis=2) - usual
        for name, sign_db in signs.items():
            near_db = running_max(sign_db * lead.voicing, _NEAR_FRAMES, _NEAR_FRAMES)
            cues[name] = cues[name] + near_db.take(starts, mode="clip") / _USUAL_DB - 1
    return replace(found, cues=found.cues | cues)
