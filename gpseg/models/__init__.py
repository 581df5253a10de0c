"""The papers' mathematics: circulant processes, templates, energies and priors."""
