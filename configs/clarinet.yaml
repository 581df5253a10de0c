# Clarinets, for segment-poly: a tube closed at one end has hardly any even harmonics (thesis, 2.2.2).
template: odd
lowest: C#3
highest: A#6
instrument: clarinet
