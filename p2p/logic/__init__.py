"""Goals, outcomes, type inference, reduction and the table of formulas."""
