"""What mlcontrol-plot and mlcontrol-convert are made of. It is no interface for other code."""
