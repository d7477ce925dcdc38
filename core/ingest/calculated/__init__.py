"""Values that a formula makes from columns or analytes."""
