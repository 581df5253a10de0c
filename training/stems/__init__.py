"""The weights that share out a band's sound among its stems."""
