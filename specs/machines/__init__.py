"""The kinds of grammar. Each maps words to words, and is checked when it is built."""
