"""What the user sees and presses: messages, progress bars, the table of a batch, and Ctrl-C."""
