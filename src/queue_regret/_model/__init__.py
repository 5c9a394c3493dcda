"""The model of Section II: a problem, its arrivals and channels, and the assumptions."""
