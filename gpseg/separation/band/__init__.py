"""A band taken apart into its lead, bass, drums and the rest, given what each of them plays.

The waveform that the drums repeat is subtracted, and a Wiener filter shares out what is left. In
it, the logarithm of each source's variance is a weighted sum of cues. A first round has the cues
of the sound and of the transcription. A model of each source is then fitted to its share, and a
second round weighs those models. Arrays of shares are in the order lead, bass, drums, rest.
"""
