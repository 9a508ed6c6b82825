"""From estimates to risk: the common path, its checks, scans and the self-test."""
