"""A band taken apart into its lead, bass, drums and the rest, given what each of them plays.

The waveform that the drums repeat is subtracted, and a Wiener filter shares out what is left. In
it, the logarithm of each source's variance is a weighted sum of cues. A first round has the cues
of the sound and of the transcription. In each later round a model of each source is fitted to its
share so far, and those models are weighed. Shares are in the order lead, bass, drums, rest.
"""
