# One singer, for segment-mono.
lowest: C2
highest: E6
articulation: sung  # a new syllable begins a note, at its vowel
drift: 90           # cents; raise it if held notes break up, lower it if slurred steps are missed
c2: 80              # cost of a note; raise it for fewer notes
instrument: voice
