"""mlcontrol-plot; start at program.py."""
