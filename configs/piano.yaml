# Piano.
lowest: A0
highest: C8
instrument: piano
