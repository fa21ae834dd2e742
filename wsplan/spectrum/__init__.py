"""Which TV channels are free where: availability maps from transmitters, rules and people."""
