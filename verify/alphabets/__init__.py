"""What "all words" are: one finite alphabet for everything in a question."""
