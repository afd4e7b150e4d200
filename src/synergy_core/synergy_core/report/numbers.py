"""Numbers that every table writes alike."""


def p_value(value: float) -> str:
    return "<0.001" if value < 0.001 else f"{value:.3f}"
