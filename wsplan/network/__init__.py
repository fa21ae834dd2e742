"""The network in its busy hour: channels for each station, own interference and shared air time."""
