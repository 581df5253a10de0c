"""Follow a singer or soloist through an accompaniment."""
