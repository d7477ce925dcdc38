"""The next survey's sites, and roving plots."""
