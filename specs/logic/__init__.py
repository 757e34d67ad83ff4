"""Logic programs: Boolean monadic recursive schemes (Chandlee and Jardine 2021)."""
