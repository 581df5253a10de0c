"""``python -m gpseg``."""

from gpseg.cli.main import main

if __name__ == "__main__":
    main()
