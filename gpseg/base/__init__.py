"""What every layer uses: errors, progress, threads, forks, config fields and text."""
