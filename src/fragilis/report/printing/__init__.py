"""Figures for print, drawn by matplotlib from the descriptions that pages draw. It is slow to import."""
