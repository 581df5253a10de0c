"""The exact segmentation of the thesis, section 2.3."""
