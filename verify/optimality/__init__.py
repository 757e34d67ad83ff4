"""Questions about all the rankings of some constraints: finding one, crucial ones, typologies."""
