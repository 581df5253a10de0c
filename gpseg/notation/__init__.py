"""From played notes and their beats to a written score: parts, rhythm, spelling and frets."""
