# A few wind, string or vocal parts, one player to each.
lowest: C2  # a cello's lowest string
highest: C7
instrument: strings
