"""What each cue of a fingering costs, in nats. ``python -m benchmarks.fingering`` fits them."""

# Fitted tables follow.
STATE = {
    "open string": -0.34,
    "open string up the neck": 1.1,
    "first finger stretched back": 1.23,
    "first finger": -0.57,
    "second finger": -0.62,
    "third finger": -0.62,
    "fourth finger": -0.01,
    "fourth finger stretched": 1.76,
    "height of a note": -0.38,
    "height of a note squared": 0.14,
    "height of a chord": -0.32,
    "height of a chord squared": -0.08,
    "note on the top string": 0.57,
    "note on the second string": 0.39,
    "note on the bottom string": 0.68,
    "chord on the top string": -0.44,
    "chord on the bottom string": 0.66,
    "high on a low string": 0.39,
    "span": 0.01,
    "span squared": 0.24,
    "skipped string": 1.38,
    "crossed strings": 1.42,
    "barre": -0.06,
    "too few fingers": 0.37,
}

MOVE = {
    "shift": 1.78,
    "frets shifted": 0.42,
    "frets shifted in haste": 0.84,
    "strings crossed": 0.58,
    "same string": -0.39,
    "pitch changes string": 1.98,
    "ringing note stopped": 4.68,
}
