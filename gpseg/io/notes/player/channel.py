"""One channel of a synthesiser: its keys, pedals and pitch. It remembers what it has played."""

from bisect import bisect_left, bisect_right
from collections import defaultdict, deque
from dataclasses import dataclass, field

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.io.notes.midi_codes import (
    ALL_NOTES_OFF,
    ALL_SOUND_OFF,
    MONO,
    POLY,
    RESET_CONTROLLERS,
    SOSTENUTO,
    SUSTAIN,
)


class Curve:
    """A pitch offset in semitones, which starts at 0 and changes in steps over time."""

    def __init__(self) -> None:
        self._times_s, self._values = [0.0], [0.0]

    def set(self, now_s: float, semitones: float) -> None:
        if semitones != self._values[-1]:
            self._times_s.append(now_s)
            self._values.append(semitones)

    def moves(self, start_s: float, end_s: float) -> bool:
        """Whether it changes strictly between two times."""
        return bisect_right(self._times_s, start_s) < bisect_left(self._times_s, end_s)

    def at(self, time_s: float) -> float:
        return self._values[bisect_right(self._times_s, time_s) - 1]

    def along(self, times_s: Floats) -> Floats:
        """The values at ascending times."""
        first, last = (bisect_right(self._times_s, time_s) for time_s in times_s[[0, -1]])
        steps = np.searchsorted(self._times_s[first:last], times_s, "right")
        return np.array(self._values[first - 1 : last])[steps]


@dataclass(eq=False, slots=True)
class Press:
    """One stroke of a key.

    Attributes:
        semitone: The key, after any transposition.
        detuning: Semitones that its key's own tuning adds.
        bends: The curves that add to its pitch. The first is its channel's.
        instrument: The channel (in MPE, its zone's manager) and the program.
        is_mpe: Whether it is on a member channel of an MPE (MIDI Polyphonic Expression) zone.
        pedal: When its channel's sustain pedal goes down and comes up, in turn.
        lifted_s: When its key was lifted. A pedal may hold it on from then until ``offset_s``.
    """

    key: int
    velocity: int
    track: int
    onset_s: float
    semitone: int
    detuning: float
    bends: tuple[Curve, ...]
    instrument: tuple[int, int]
    is_mpe: bool
    pedal: list[float]
    lifted_s: float | None = None
    offset_s: float | None = None


@dataclass(frozen=True, slots=True)
class Stroke:
    """One stroke of a drum. ``instrument`` is the channel and its kit's program."""

    key: int
    velocity: int
    track: int
    time_s: float
    instrument: tuple[int, int]


@dataclass
class Setup:
    """What a reset of the synthesiser restores in a channel.

    Attributes:
        bank: The upper byte of the bank that the next program comes from, once one is chosen.
        wheel: From -1 to 1.
        fine: Semitones of fine tuning, by registered parameter 1.
        coarse: Semitones of transposition, by registered parameter 2.
        shift: Semitones of transposition, by Roland's or Yamaha's own message.
        scale: Semitones added to each of C to B.
        tuning: The bank and program of its table of keys' pitches (MIDI Tuning Standard).
        parameter: The registered parameter that data entry sets, if ``is_registered``.
    """

    is_drums: bool = False
    is_mono: bool = False
    bank: int | None = None
    program: int = 0
    wheel: float = 0.0
    bend_range: float = 2.0
    fine: float = 0.0
    coarse: int = 0
    shift: int = 0
    scale: list[float] = field(default_factory=lambda: [0.0] * 12)
    tuning: tuple[int, int] = (0, 0)
    parameter: tuple[int, int] = (127, 127)
    is_registered: bool = False


class Channel:
    """Follows a channel's keys and pedals, and sets the end of each press that it is given."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.bend = Curve()
        self._down: dict[int, dict[int, deque[Press]]] = {}  # by key, and then by track
        self._ringing: dict[int, list[Press]] = defaultdict(list)  # lifted, but held by a pedal
        self.pedal: list[float] = []  # when the sustain pedal goes down and comes up, in turn
        self._caught: set[int] | None = None  # the keys that were down when the sostenuto fell

    def retune(self, now_s: float) -> None:
        """Take up a change of the wheel, its range or the fine tuning."""
        self.bend.set(now_s, self.setup.wheel * self.setup.bend_range + self.setup.fine)

    def strike(self, press: Press) -> None:
        """Put a key down. That ends any earlier press of it which only a pedal was holding."""
        if self.setup.is_mono:
            self.control(press.onset_s, ALL_SOUND_OFF, 0)
        self._damp(press.key, press.onset_s)
        self._down.setdefault(press.key, {}).setdefault(press.track, deque()).append(press)

    def lift(self, now_s: float, key: int, track: int) -> None:
        """Lift the oldest press of a key: the track's own if it has one, since tracks may share."""
        if not (tracks := self._down.get(key)):
            return
        track = track if track in tracks else next(iter(tracks))
        press = tracks[track].popleft()
        if not tracks[track]:
            del tracks[track]
        if not tracks:
            del self._down[key]
        press.lifted_s = now_s
        self._ringing[key].append(press)
        if not self._is_held(key):
            self._damp(key, now_s)

    def control(self, now_s: float, number: int, value: int) -> None:
        """Act on a pedal or a channel mode message."""
        if number == SUSTAIN:
            self._sustain(now_s, value >= 64)
        elif number == SOSTENUTO and value < 64:
            self._caught = None
        elif number == SOSTENUTO and self._caught is None:
            self._caught = set(self._down)
        elif number == RESET_CONTROLLERS:
            self._sustain(now_s, False)
            self._caught = None
            self.setup.wheel, self.setup.parameter = 0.0, (127, 127)
            self.retune(now_s)
        elif number == ALL_SOUND_OFF or number >= ALL_NOTES_OFF:
            while self._down:
                self.lift(now_s, next(iter(self._down)), 0)
            if number in (MONO, POLY):
                self.setup.is_mono = number == MONO
        for key in list(self._ringing):
            if number == ALL_SOUND_OFF or not self._is_held(key):
                self._damp(key, now_s)

    @property
    def _is_sustained(self) -> bool:
        return len(self.pedal) % 2 == 1

    def _sustain(self, now_s: float, is_down: bool) -> None:
        if is_down != self._is_sustained:
            self.pedal.append(now_s)

    def _is_held(self, key: int) -> bool:
        return self._is_sustained or key in (self._caught or ())

    def _damp(self, key: int, now_s: float) -> None:
        for press in self._ringing.pop(key, ()):
            press.offset_s = now_s
