"""``inpaint``: gaps in a recording, filled from the sound around them."""
