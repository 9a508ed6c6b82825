"""What would fix it: size limits, effort cuts, catch limits and rebuilding."""
