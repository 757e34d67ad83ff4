"""FxF that adapts to each feature.

ladder      the kinds of machine that are tried, in order
widening    larger sets of features, which plain FxF needs too
adaptive    one feature's features and machine
"""
