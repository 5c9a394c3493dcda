"""π3's R(∞), estimated busy period by busy period, with no horizon."""
