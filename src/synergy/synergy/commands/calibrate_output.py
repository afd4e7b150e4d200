"""What `synergy calibrate` prints."""

import math
from dataclasses import asdict
from typing import Any

from synergy import terminal
from synergy_core.calibration.sources import Calibration


def figures_of(found: Calibration) -> dict[str, Any]:
    figures: dict[str, Any] = {"sensors": {}, "strides": None}
    if fit := found.sensors:
        figures["strides"] = fit.strides
        for segment, pitch in fit.pitches.items():
            walked = pitch[fit.session.walking]
            figures["sensors"][segment] = {
                "mounting": fit.mounting.mountings.get(segment),
                "gyro_bias": fit.mounting.gyro_bias(segment) if fit.session.biases else None,
                "pitch_range_deg": [math.degrees(walked.min()), math.degrees(walked.max())],
            }
    return figures | {
        "encoders": {joint: asdict(encoder) for joint, encoder in found.encoders.items()},
        "spring": found.spring and asdict(found.spring),
        "notes": found.notes,
    }


def print_tables(found: Calibration) -> None:
    figures, rows = figures_of(found), []
    for segment, sensor in figures["sensors"].items():
        mounting, bias = sensor["mounting"], sensor["gyro_bias"]
        rows.append(
            [
                segment,
                f"{math.degrees(2 * math.acos(min(abs(mounting[3]), 1))):.0f}°" if mounting else "",
                f"{math.degrees(math.hypot(*bias)):.2f}°/s" if bias else "",
                "{:.0f}° to {:.0f}°".format(*sensor["pitch_range_deg"]),
            ]
        )
    if rows:
        header = ["", "Turned by", "Gyro bias", "Pitch"]
        terminal.print_table(f"Sensors, over {figures['strides']} strides", header, rows)
    if found.encoders:
        rows = [
            [
                joint,
                f"{math.degrees(fit.joint_zero):.1f}°",
                f"{fit.joint_sign:+d}",
                f"{fit.motor_sign:+d}" if fit.motor_sign else "unknown",
                f"{fit.rms_error_deg:.1f}°",
            ]
            for joint, fit in found.encoders.items()
        ]
        terminal.print_table("Encoders", ["", "Zero", "Sign", "Motor sign", "RMS from IMUs"], rows)
    if spring := found.spring:
        pairs = zip(spring.loads, spring.deflections_deg, strict=True)
        rows = [[f"{torque:g} N·m", f"{degrees:.2f}°"] for torque, degrees in pairs]
        terminal.print_table(f"Spring: {spring.stiffness:g} N·m/rad", ["Load", "Deflection"], rows)
