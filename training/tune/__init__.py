"""The fit of the tune: its network, and the weights that make notes of what that hears."""
