"""The length indicators of ICES and of Froese, and the ICES advice rules for category 3."""
