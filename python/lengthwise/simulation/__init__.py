"""Simulated lengths, and the self-test that scores a method on them."""
