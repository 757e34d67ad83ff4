"""FxF that adapts to each feature.

ladder      the kinds of machine that are tried, in order
adaptive    one feature's features and machine
"""
