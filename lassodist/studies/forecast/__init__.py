"""Rolling-window backtests: a unit is one date."""
