"""The numbers that the MIDI standard gives to its messages, for reading and writing alike."""

# The status byte of a message to a channel. The channel, from 0, is added to it.
NOTE_OFF, NOTE_ON, CONTROL, PROGRAM, WHEEL = 0x80, 0x90, 0xB0, 0xC0, 0xE0
# The status bytes of a system-exclusive message and of a meta event.
SYSEX, META = 0xF0, 0xFF

# Types of meta event.
TEXT, TRACK_NAME, LYRIC, DEVICE_NAME, PORT, END_OF_TRACK = 0x01, 0x03, 0x05, 0x09, 0x21, 0x2F
TEMPO, TIME_SIGNATURE, KEY_SIGNATURE = 0x51, 0x58, 0x59

# Controllers. Data entry sets whichever parameter, registered or not, was chosen last.
BANK, SUSTAIN, SOSTENUTO = 0, 64, 66
DATA_ENTRY, DATA_ENTRY_FINE = 6, 38
UNREGISTERED, UNREGISTERED_FINE, REGISTERED, REGISTERED_FINE = 99, 98, 101, 100
ALL_SOUND_OFF, RESET_CONTROLLERS, ALL_NOTES_OFF, MONO, POLY = 120, 121, 123, 126, 127

CENTRE = 8192  # of a 14-bit value, such as the pitch wheel's
DEFAULT_QUARTER_S = 0.5  # until a file states a tempo
DRUM_CHANNEL = 9  # General MIDI's tenth
MELODIC_CHANNELS = tuple(channel for channel in range(16) if channel != DRUM_CHANNEL)
