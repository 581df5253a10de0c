"""The model of beat and bar: its material, its network, and the weights of its decoder."""
