"""Survey designs: trips, stations and strata, with their variances and densities."""
