"""The model of beat and bar: its material and its network."""
