# A few wind, string or vocal parts, one player to each.
lowest: E1  # a double bass's lowest string
highest: C7
c2: 87  # a little under the published 90: the parts mask each other
instrument: strings
