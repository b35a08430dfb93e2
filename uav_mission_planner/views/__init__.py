"""Plans drawn and tabulated for people."""
