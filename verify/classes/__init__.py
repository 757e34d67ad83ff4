"""Which subregular classes a function is in, with a witness for each "no"."""
