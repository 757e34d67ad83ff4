"""The bridge to OpenFst through pynini, and the compilation of each kind of grammar."""
