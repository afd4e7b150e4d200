"""The colours that the reports and the live view share. The view may not import Matplotlib."""

INK, GREY, BLUE, ORANGE, RED = "#22272e", "#9aa3ad", "#1f6fb4", "#e08214", "#c0392b"
