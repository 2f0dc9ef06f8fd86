"""A font's ligatures and alternates, as its GSUB table."""

from collections.abc import Sequence

from fontTools.ttLib import TTFont

_ALTERNATES = "salt"
_FEATURES = ("ccmp", "liga", "dlig", _ALTERNATES, "smcp")
"""In the order in which they apply: a ligature is formed first, and may then have alternates."""
_RULES_AT_ONCE = 2000  # glyphs named in one subtable, whose offsets have 16 bits


def add_substitutions(font: TTFont, rules: Sequence[tuple[str, tuple[int, ...], tuple[int, ...]]]) -> None:
    """Add rules of (feature, sources, targets), in which shape `i` is the glyph named `g{i}`."""
    if not rules:
        return
    from fontTools.feaLib.builder import addOpenTypeFeaturesFromString

    lines = ["languagesystem DFLT dflt;", "languagesystem latn dflt;"]
    for feature in _FEATURES:
        chosen = sorted((rule for rule in rules if rule[0] == feature), key=lambda rule: (-len(rule[1]), rule[1]))
        if not chosen:
            continue
        lines.append(f"feature {feature} {{ lookup all_{feature} useExtension {{")
        named = 0
        for _, sources, targets in chosen:
            if named > _RULES_AT_ONCE:
                lines.append("subtable;")
                named = 0
            named += len(sources) + len(targets)
            old, new = (" ".join(f"g{index}" for index in side) for side in (sources, targets))
            lines.append(f"sub {old} from [{new}];" if feature == _ALTERNATES else f"sub {old} by {new};")
        lines.append(f"}} all_{feature}; }} {feature};")
    addOpenTypeFeaturesFromString(font, "\n".join(lines), tables=["GSUB"])
