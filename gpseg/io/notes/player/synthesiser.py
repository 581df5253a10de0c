"""The synthesiser on one port: sixteen channels, their MPE zones, and which of them are drums."""

from collections import defaultdict

from gpseg.io.notes import midi_codes
from gpseg.io.notes.midi_codes import CENTRE, DRUM_CHANNEL
from gpseg.io.notes.player.channel import Channel, Curve, Press, Setup, Stroke

# Registered parameters, by their upper and lower bytes.
_BEND_RANGE, _FINE, _COARSE = (0, 0), (0, 1), (0, 2)
_TUNING_PROGRAM, _TUNING_BANK, _MPE = (0, 3), (0, 4), (0, 6)

_GM2_DRUMS, _GM2_MELODIC, _XG_KITS = 120, 121, (126, 127)  # banks
_MEMBER_BEND_RANGE = 48.0  # semitones: MPE's default for a zone's member channels


class Synthesiser:
    """Takes channel messages in order of time, and lists what they play. Channels count from 0.

    Attributes:
        presses: Every pitched note so far.
        strokes: Every drum stroke so far.
        standard: ``GM``, ``GS`` or ``XG``, as the latest reset chose. Banks differ among them.
        tuning: The master fine tuning.
        transposition: The master coarse tuning, in semitones.
        tables: For each bank and program of tunings, the pitches of the keys that it retunes.
    """

    def __init__(self) -> None:
        self.presses: list[Press] = []
        self.strokes: list[Stroke] = []
        self.standard = "GM"
        self.tuning = Curve()
        self.transposition = 0
        self.tables: dict[tuple[int, int], dict[int, float]] = defaultdict(dict)
        self._channels: dict[int, Channel] = {}
        self._managers: dict[int, int] = {}  # of each channel in an MPE zone, its manager included
        self._programs: dict[tuple[int, int], int] = {}  # that each track chose for each channel

    def channel(self, number: int) -> Channel:
        if number not in self._channels:
            self._channels[number] = Channel(Setup(is_drums=number == DRUM_CHANNEL))
        return self._channels[number]

    def reset(self, now_s: float, standard: str) -> None:
        self.standard, self.transposition = standard, 0
        self.tuning.set(now_s, 0.0)
        self._managers.clear()
        for number, channel in self._channels.items():
            channel.setup = Setup(is_drums=number == DRUM_CHANNEL)
            channel.control(now_s, midi_codes.RESET_CONTROLLERS, 0)

    def play(self, now_s: float, track: int, status: int, data: bytes) -> None:
        kind, number = status & 0xF0, status & 0x0F
        channel = self.channel(number)
        if kind == midi_codes.NOTE_ON and data[1]:
            self._strike(now_s, track, number, data[0], data[1])
        elif kind in (midi_codes.NOTE_ON, midi_codes.NOTE_OFF):
            channel.lift(now_s, data[0], track)
        elif kind == midi_codes.WHEEL:
            channel.setup.wheel = (data[0] + 128 * data[1]) / CENTRE - 1
            channel.retune(now_s)
        elif kind == midi_codes.PROGRAM:
            self.choose_program(number, data[0])
            self._programs[track, number] = data[0]
        elif kind == midi_codes.CONTROL:
            self._control(now_s, number, data[0], data[1])

    def choose_program(self, number: int, program: int) -> None:
        """Change a channel's program. Its bank, if one was chosen, decides whether it is drums.

        GS is the exception: there banks 126 and 127 hold pitched sounds.
        """
        setup = self.channel(number).setup
        setup.program = program
        if setup.bank is None or self.standard == "GS":
            return
        if setup.bank == _GM2_DRUMS or setup.bank in _XG_KITS:
            setup.is_drums = True
        elif number != DRUM_CHANNEL or setup.bank == _GM2_MELODIC or self.standard == "XG":
            setup.is_drums = False

    def _strike(self, now_s: float, track: int, number: int, key: int, velocity: int) -> None:
        channel, manager = self.channel(number), self._managers.get(number, number)
        setup = channel.setup
        # Tracks that share a channel, as those of a lost second port do, keep their own programs.
        program = self._programs.get((track, manager), self.channel(manager).setup.program)
        if setup.is_drums and number not in self._managers:
            self.strokes.append(Stroke(key, velocity, track, now_s, (number, program)))
            return
        # In an MPE zone, a note's pitch also follows the manager channel.
        followed = [channel] if manager == number else [channel, self.channel(manager)]
        shift = self.transposition + sum(c.setup.coarse + c.setup.shift for c in followed)
        press = Press(
            key,
            velocity,
            track,
            now_s,
            semitone=key + shift,
            detuning=self.tables[setup.tuning].get(key, key) - key + setup.scale[key % 12],
            bends=(*(each.bend for each in followed), self.tuning),
            instrument=(manager, program),
            is_mpe=manager != number,
            pedal=followed[-1].pedal,
        )
        self.presses.append(press)
        channel.strike(press)

    def _control(self, now_s: float, number: int, control: int, value: int) -> None:
        setup = self.channel(number).setup
        if control == midi_codes.BANK:
            setup.bank = value
        elif control in (midi_codes.UNREGISTERED, midi_codes.UNREGISTERED_FINE):
            setup.is_registered = False
        elif control in (midi_codes.REGISTERED, midi_codes.REGISTERED_FINE):
            upper, lower = setup.parameter
            setup.parameter = (value, lower) if control == midi_codes.REGISTERED else (upper, value)
            setup.is_registered = True
        elif control in (midi_codes.DATA_ENTRY, midi_codes.DATA_ENTRY_FINE) and setup.is_registered:
            self._enter(now_s, number, value, is_fine=control == midi_codes.DATA_ENTRY_FINE)
        elif (
            control in (midi_codes.SUSTAIN, midi_codes.SOSTENUTO)
            or control >= midi_codes.ALL_SOUND_OFF
        ):
            for reached in (number, *self._members(number)):
                self.channel(reached).control(now_s, control, value)

    def _enter(self, now_s: float, number: int, value: int, is_fine: bool) -> None:
        """Set the upper byte of the chosen registered parameter, or else the lower."""
        setup = self.channel(number).setup
        if setup.parameter == _BEND_RANGE:
            semitones = setup.bend_range // 1 + min(value, 99) / 100 if is_fine else value
            manager = self._managers.get(number, number)
            for sharer in self._members(manager) if manager != number else [number]:
                self.channel(sharer).setup.bend_range = semitones
                self.channel(sharer).retune(now_s)
        elif setup.parameter == _FINE:
            upper = setup.fine * 64 // 1 / 64
            setup.fine = upper + value / CENTRE if is_fine else value / 64 - 1
            self.channel(number).retune(now_s)
        elif is_fine:
            return
        elif setup.parameter == _COARSE:
            setup.coarse = value - 64
        elif setup.parameter == _TUNING_PROGRAM:
            setup.tuning = setup.tuning[0], value
        elif setup.parameter == _TUNING_BANK:
            setup.tuning = value, setup.tuning[1]
        elif setup.parameter == _MPE and number in (0, 15):
            self._make_zone(now_s, number, min(value, 15))

    def _members(self, manager: int) -> list[int]:
        return [n for n, its in self._managers.items() if its == manager and n != manager]

    def _make_zone(self, now_s: float, manager: int, size: int) -> None:
        """Make channel 0 or 15 manage its ``size`` neighbours, taking them from the other zone."""
        members = range(1, size + 1) if manager == 0 else range(15 - size, 15)
        for number in {manager, *self._members(manager), *members}:
            self._managers.pop(number, None)
            channel = self.channel(number)
            channel.setup.bend_range = _MEMBER_BEND_RANGE if number in members else Setup.bend_range
            channel.retune(now_s)
        if members:
            self._managers.update(dict.fromkeys((manager, *members), manager))
