"""The tune of a band's song, as a songbook would print it."""
