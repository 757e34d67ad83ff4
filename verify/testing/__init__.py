"""Models that can only be run.

blackbox        a Python callable as a machine
sampling        random words, uniformly within each length
suite           a complete test suite for a subsequential machine
conformance     running it, and shrinking what fails
findings        what was found: the verdict, and the transitions that are wrong
"""
