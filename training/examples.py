"""A clip as the default method's front end sees it, and the scoring of a weighing on it."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gpseg.commands.segment.methods.lead import notes_of
from gpseg.commands.segment.methods.poly_notes import backing_of
from gpseg.dsp.arrays import logistic
from gpseg.dsp.pitch import hz_to_midi, midi_to_hz
from gpseg.dsp.sound import ArraySignal
from gpseg.dsp.tuning import Section, follow_tuning, main_tuning
from gpseg.models.templates import Template
from gpseg.mono.lead.line import Lead
from gpseg.music.notes import Note
from gpseg.poly.notes import analysis, bands, dictionary, ends, search
from gpseg.poly.notes.analysis import Analysis
from gpseg.poly.notes.chunk import Chunk, fit_chunk
from gpseg.poly.notes.cues.surroundings import Surroundings
from gpseg.poly.notes.evidence import Verdicts
from gpseg.poly.notes.reporting import joined
from gpseg.poly.stiffness import measure_stiffness
from gpseg.scoring.scores import Scores, score_notes
from training.material.clip import Array, Clip
from training.report import print_means, print_table

_FEW_NOTES = 8  # a clip with fewer counts for less
_NO_DRUMS = np.zeros(1)


@dataclass(frozen=True, eq=False)
class Fitted:
    """A clip's model, fitted as one chunk to what its lead and drums leave.

    Attributes:
        clip: Without its sound.
        lead: The notes that were found for the lead.
        backing: The clip's notes, less those that the lead or the bass took.
        bass: The notes that were found for the bass, if the clip is of a band.
    """

    clip: Clip
    duration_s: float
    tuning_hz: float
    chunk: Chunk
    lead: tuple[Note, ...]
    backing: Array
    bass: tuple[Note, ...] = ()

    @classmethod
    def of(cls, clip: Clip, lead: Lead, drum_odds: Array = _NO_DRUMS) -> "Fitted":
        """The model of a clip, given the lead and the drums that were found in it."""
        whole = ArraySignal(clip.sound, bands.RATE)
        duration_s = len(whole) / bands.RATE
        signal, count = backing_of(whole, lead, drum_odds), len(whole) // bands.HOP + 1
        tuning_hz = main_tuning(follow_tuning(signal), duration_s)
        stiffness = measure_stiffness(signal, tuning_hz)
        plain = dictionary.build(Template(), dictionary.PITCHES, tuning_hz, stiffness)
        chunk = fit_chunk(signal, analysis.with_margins(range(count), count), plain, b=1)
        chunk = replace(chunk, transposition=0)  # labels are of the lowest rank of an organ

        def is_lead(onset_s: float, offset_s: float, pitch: float) -> bool:
            frames = slice(int(100 * onset_s), int(100 * min(offset_s, onset_s + 0.5)) + 1)
            agrees = lead.voiced[frames] & (abs(lead.pitch[frames] - pitch) < 1)
            return 2 * agrees.sum() > len(agrees)

        backing = clip.notes[[not is_lead(*row) for row in clip.notes]]
        silent = replace(clip, sound=np.zeros(0))
        return cls(silent, duration_s, tuning_hz, chunk, notes_of(whole, lead), backing)

    def true_notes(self, candidates: Surroundings, within_s: float = 0.05) -> Array:
        """For each candidate the row of `backing` that it stands for, or -1."""
        onset_s = candidates.onsets.time_s + self.chunk.frames.start * bands.HOP_S
        return self.matches(onset_s, candidates.pitch, within_s)

    def matches(self, onset_s: Array, pitch: Array, within_s: float) -> Array:
        """The same for onsets on rows of the levels. Nearest pairs go first, one to one."""
        pitch = hz_to_midi(midi_to_hz(pitch + dictionary.PITCHES.start, self.tuning_hz))
        errors_s = abs(self.backing[:, :1] - onset_s)
        notes, found = np.nonzero(
            (errors_s <= within_s) & (abs(self.backing[:, 2:] - pitch) <= 0.5)
        )
        rows, taken = np.full(len(pitch), -1), set()
        for pair in np.argsort(errors_s[notes, found]):
            if notes[pair] not in taken and rows[found[pair]] < 0:
                rows[found[pair]] = notes[pair]
                taken.add(notes[pair])
        return rows

    def analysis(self, verdicts: Verdicts) -> Analysis:
        count = round(self.duration_s * bands.RATE) // bands.HOP + 1
        part = analysis.part_of(verdicts, range(count), count)
        return Analysis(self.tuning_hz, 0.0, self.duration_s, *analysis.join([part], count))


def score(fitted: Fitted, analysed: Analysis, judge: ends.Judge) -> Scores:
    """Of the whole method, at the published costs."""
    truth, tuning = fitted.clip.published_notes, [Section(0.0, fitted.tuning_hz)]
    found = search.find_notes(analysed, search.PUBLISHED_C0, search.PUBLISHED, judge)
    true = [Note(a, b, float(midi_to_hz(pitch)), round(pitch)) for a, b, pitch in truth.tolist()]
    return score_notes(true, joined(found.notes, fitted.lead, fitted.bass, tuning))


def report(
    title: str, real: Sequence[Fitted], analyse: Callable[[Fitted], tuple[Analysis, ends.Judge]]
) -> None:
    """Print each set's scores under a weighing, and how well its confidence is calibrated."""
    analysed = list(map(analyse, real))
    rows: list[tuple[str, Sequence[float]]] = []
    for fitted, (analysis_, judge) in zip(real, analysed, strict=True):
        scores = score(fitted, analysis_, judge)
        rows.append((fitted.clip.kind, (scores.note_f, scores.offset_f, scores.frame_f)))
    print_means(title, ["Note F", "Offset F", "Frame F"], rows)
    notes = np.vstack([judged(f, each) for f, (each, _) in zip(real, analysed, strict=True)])
    header = "From", "Notes", "Mean", "Right"
    print_table("Its confidence, the lead's notes aside", header, _calibration(notes))


def judged(fitted: Fitted, analysed: Analysis) -> Array:
    """For each note that the search chooses, its log odds, and 1 if it is right or else 0."""
    found = analysed.candidates
    chosen = search.choose(found, search.PUBLISHED_C0, search.PUBLISHED)
    is_right = fitted.matches(found.onset_s[chosen], found.pitch[chosen], 0.05) >= 0
    return np.c_[found.log_odds[chosen], is_right]


def _calibration(judged_notes: Array) -> list[list[object]]:
    """For each tenth of confidence: its start, its notes, their mean, and the share right."""
    notes = np.c_[logistic(judged_notes[:, 0]), judged_notes[:, 1]]
    tenths = np.minimum(10 * notes[:, 0], 9).astype(int)
    return [
        [f"0.{tenth}", int(np.sum(tenths == tenth)), *notes[tenths == tenth].mean(axis=0).tolist()]
        for tenth in np.unique(tenths)
    ]


def importance_of(
    clips: Sequence[Clip], shares: Mapping[str, float], few_notes: int = _FEW_NOTES
) -> list[float]:
    """How much each note of each clip counts, so that kinds have those shares and clips equal."""
    counts = Counter(clip.kind for clip in clips)
    return [shares[c.kind] / counts[c.kind] / (len(c.notes) + few_notes) for c in clips]
