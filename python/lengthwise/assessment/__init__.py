"""From estimates to risk: the common path, its checks, and scans of many stocks."""
