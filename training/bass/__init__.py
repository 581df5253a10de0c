"""The fit of the bass's weights, and the material for it."""
