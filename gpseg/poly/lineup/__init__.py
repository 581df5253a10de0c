"""What is playing: a piano, a guitar, a few sustained lines, a lone melody or a band."""
