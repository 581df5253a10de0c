# Guitar, acoustic or electric.
lowest: A1  # a seventh string, tuned down a tone
highest: E6  # the 24th fret
c2: 98  # a little over the published 90: the body and the open strings ring with every note
c3: 0.075  # and notes are damped a little sooner than they fade
instrument: guitar
