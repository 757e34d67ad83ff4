"""FxF that adapts to each feature.

mealy       machines that write one value for each symbol, at once
ladder      the kinds of machine that are tried, in order
adaptive    one feature's features and machine
teaching    the words that lead it to a given target
"""
