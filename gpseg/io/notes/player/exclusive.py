"""The system-exclusive messages that change which pitch a key sounds, or whether it has one.

They are the universal ones (General MIDI resets, master tuning, the MIDI Tuning Standard), Roland's
GS and Yamaha's XG. A message is given without its F0 and F7, and any other is ignored.
"""

from gpseg.io.notes.midi_codes import CENTRE, DRUM_CHANNEL
from gpseg.io.notes.player.synthesiser import Synthesiser

_ROLAND, _YAMAHA, _UNIVERSAL, _REAL_TIME = 0x41, 0x43, 0x7E, 0x7F
_NAME_BYTES = 16  # of a table of tunings
_UNCHANGED = b"\x7f\x7f\x7f"  # in place of a key's pitch
_GS_CHANNELS = (DRUM_CHANNEL, *range(DRUM_CHANNEL), *range(DRUM_CHANNEL + 1, 16))  # of each block


def apply_exclusive(synth: Synthesiser, now_s: float, message: bytes) -> None:
    """Act on one message. Its second byte, the device's number, is not checked."""
    match list(message[:7]):
        case [maker, _, 0x09, 0x01 | 0x03] if maker == _UNIVERSAL:
            synth.reset(now_s, "GM")
        case [maker, _, 0x04, 0x03, lower, upper] if maker == _REAL_TIME:
            synth.tuning.set(now_s, (lower + 128 * upper) / CENTRE - 1)
        case [maker, _, 0x04, 0x04, _, upper] if maker == _REAL_TIME:
            synth.transposition = upper - 64
        case [maker, _, 0x08, form, _, _, _] if maker in (_UNIVERSAL, _REAL_TIME):
            _retune(synth, form, message[4:])
        case [maker, _, 0x42, 0x12, area, block, first] if maker == _ROLAND:
            values = message[7:-1]  # a checksum follows
            if (area, block, first) == (0x40, 0, 0):
                _tune_master(synth, now_s, values)
            for address, value in enumerate(values, first):
                _set_gs(synth, now_s, (area, block, address), value)
        case [maker, device, 0x4C, area, block, first, _] if maker == _YAMAHA and device >> 4 == 1:
            values = message[6:]
            if (area, block, first) == (0, 0, 0):
                _tune_master(synth, now_s, values)
            for address, value in enumerate(values, first):
                _set_xg(synth, now_s, (area, block, address), value)


def _tune_master(synth: Synthesiser, now_s: float, nibbles: bytes) -> None:
    """Set the master tuning. Both makers count tenths of a cent from 0x400, in four nibbles."""
    if len(nibbles) >= 4:
        tenths = sum((nibble & 15) << 4 * (3 - place) for place, nibble in enumerate(nibbles[:4]))
        synth.tuning.set(now_s, (tenths - 0x400) / 1000)


def _set_gs(synth: Synthesiser, now_s: float, address: tuple[int, int, int], value: int) -> None:
    """Set the parameter at one address of Roland's GS map."""
    area, block, place = address
    channel = synth.channel(_GS_CHANNELS[block % 16])
    match area, block // 16, place:
        case 0x40 | 0x00, 0, 0x7F if block == 0 and value <= 1:
            synth.reset(now_s, "GS")
        case 0x40, 0, 0x05 if block == 0:
            synth.transposition = value - 64
        case 0x40, 1, 0x15:  # "use for rhythm part"
            channel.setup.is_drums, channel.setup.bank = value > 0, None
        case 0x40, 1, 0x16:
            channel.setup.shift = value - 64
        case 0x40, 1, _ if 0x40 <= place < 0x4C:
            channel.setup.scale[place - 0x40] = (value - 64) / 100
        case 0x40, 2, 0x10:
            channel.setup.bend_range = value - 64
            channel.retune(now_s)


def _set_xg(synth: Synthesiser, now_s: float, address: tuple[int, int, int], value: int) -> None:
    """Set the parameter at one address of Yamaha's XG map."""
    area, block, place = address
    channel = synth.channel(block % 16)
    match area, block // 16, place:
        case 0, 0, 0x7E | 0x7F if block == 0:
            synth.reset(now_s, "XG")
        case 0, 0, 0x06 if block == 0:
            synth.transposition = value - 64
        case 8, 0, 0x01:
            channel.setup.bank = value
        case 8, 0, 0x03:
            synth.choose_program(block, value)
        case 8, 0, 0x07:  # "part mode"
            channel.setup.is_drums, channel.setup.bank = value > 0, None
        case 8, 0, 0x08:
            channel.setup.shift = value - 64
        case 8, 0, 0x23:
            channel.setup.bend_range = value - 64
            channel.retune(now_s)
        case 8, 0, _ if 0x41 <= place < 0x4D:
            channel.setup.scale[place - 0x41] = (value - 64) / 100


def _retune(synth: Synthesiser, form: int, data: bytes) -> None:
    """Apply a message of the MIDI Tuning Standard, to the keys that are struck from now on."""
    if form in (1, 2):  # the forms that have no bank
        data = b"\0" + data
    if form in (1, 4):  # a pitch for every key
        pitches = data[2 + _NAME_BYTES :]
        changes = {key: pitches[3 * key : 3 * key + 3] for key in range(128)}
    elif form in (2, 7):  # some keys, each with its pitch
        changes = {data[at]: data[at + 1 : at + 4] for at in range(3, len(data), 4)}
    else:
        _retune_scale(synth, form, data)
        return
    for key, pitch in changes.items():
        if len(pitch) == 3 and pitch != _UNCHANGED:
            synth.tables[data[0], data[1]][key] = pitch[0] + (128 * pitch[1] + pitch[2]) / 16384


def _retune_scale(synth: Synthesiser, form: int, data: bytes) -> None:
    """Tune the twelve pitch classes of some channels.

    The data are three bytes with a bit for each channel, then C to B in one byte each or in two.
    """
    steps = data[3:]
    if form == 8 and len(steps) == 12:
        scale = [(cents - 64) / 100 for cents in steps]
    elif form == 9 and len(steps) == 24:
        scale = [(128 * steps[at] + steps[at + 1]) / CENTRE - 1 for at in range(0, 24, 2)]
    else:
        return
    chosen = data[0] << 14 | data[1] << 7 | data[2]
    for number in range(16):
        if chosen >> number & 1:
            synth.channel(number).setup.scale = scale.copy()
