"""What plugins and layers agree on. Its public names are exported by `lengthwise`."""
