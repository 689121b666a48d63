"""mlcontrol-convert; start at program.py."""
