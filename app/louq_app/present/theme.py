"""One colour for one meaning, in light and dark. The hues follow Okabe and Ito's colour-blind-safe set."""

from dataclasses import asdict, dataclass


@dataclass(frozen=True)
class Colours:
    page: str
    card: str
    tint: str
    line: str
    edge: str
    ink: str  # text, and observations
    muted: str  # lesser text, and other bounds
    bound: str  # P̂, and the envelopes it comes from
    feasible: str
    failure: str
    failure_text: str
    mean: str
    witness: str
    proposal: str


_LIGHT = Colours(
    "#f4f6f9",
    "#ffffff",
    "#e9f2fa",
    "#e1e5eb",
    "#aeb6c2",
    "#1b2330",
    "#596373",
    "#0067a5",
    "#56b4e9",
    "#d55e00",
    "#b04a00",
    "#00785a",
    "#a8408a",
    "#d98e00",
)
_DARK = Colours(
    "#10141b",
    "#1a202a",
    "#233140",
    "#2d3543",
    "#5a6576",
    "#e9edf3",
    "#a3aebe",
    "#6cbcf0",
    "#3f94c9",
    "#f5853a",
    "#ffa566",
    "#3ccfa5",
    "#e897cf",
    "#f5bd3c",
)


@dataclass(frozen=True)
class Look:
    dark: bool = False
    presenter: bool = False

    @property
    def colours(self) -> Colours:
        return _DARK if self.dark else _LIGHT

    def font(self, pixels: float = 12.5) -> str:
        return f"{pixels * (1.3 if self.presenter else 1):.0f}px"

    def stroke(self, pixels: float = 2) -> float:
        return pixels * (1.9 if self.presenter else 1)

    def dot(self, pixels: float) -> float:
        return pixels * (1.35 if self.presenter else 1)


def css_variables() -> str:
    def block(selector: str, colours: Colours) -> str:
        return (
            selector
            + " {"
            + "".join(f"--{name.replace('_', '-')}: {value};" for name, value in asdict(colours).items())
            + "}\n"
        )

    return block("html", _LIGHT) + block('html[data-theme="dark"]', _DARK)
