"""Layout, controls and parts, from which the tabs are built."""
