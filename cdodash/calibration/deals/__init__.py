"""A tranche that is priced off a skew: its risk, its neighbours and its checks."""
