# Clarinets, for segment-poly: a tube closed at one end lacks its low even harmonics (thesis, 2.2.2).
template: odd
lowest: C#3
highest: A#6
instrument: clarinet
