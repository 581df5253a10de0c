# Piano.
lowest: A0
highest: C8
c2: 86  # a little under the published 90: the pedal hides quiet notes
instrument: piano
