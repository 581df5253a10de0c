"""What the user sees and presses: messages, progress bars, the totals of a batch, and Ctrl-C."""
