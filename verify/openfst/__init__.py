"""The only calls into OpenFst, through pynini or kaldifst."""
