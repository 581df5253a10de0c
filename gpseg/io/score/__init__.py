"""Writers of beats and scores: tables, MusicXML, text tablature and engraved pages."""
