"""The per-recruit model and the simulator."""
