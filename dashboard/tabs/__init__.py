"""The tabs, with their sidebars and folds. `listing.py` names the module that builds each."""
