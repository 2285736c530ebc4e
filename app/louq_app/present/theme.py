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
    page="#f4f6f9",
    card="#ffffff",
    tint="#e9f2fa",
    line="#e1e5eb",
    edge="#aeb6c2",
    ink="#1b2330",
    muted="#596373",
    bound="#0067a5",
    feasible="#56b4e9",
    failure="#d55e00",
    failure_text="#b04a00",
    mean="#00785a",
    witness="#a8408a",
    proposal="#d98e00",
)
_DARK = Colours(
    page="#10141b",
    card="#1a202a",
    tint="#233140",
    line="#2d3543",
    edge="#5a6576",
    ink="#e9edf3",
    muted="#a3aebe",
    bound="#6cbcf0",
    feasible="#3f94c9",
    failure="#f5853a",
    failure_text="#ffa566",
    mean="#3ccfa5",
    witness="#e897cf",
    proposal="#f5bd3c",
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
        variables = "".join(f"--{name.replace('_', '-')}: {value};" for name, value in asdict(colours).items())
        return selector + " {" + variables + "}\n"

    return block("html", _LIGHT) + block('html[data-theme="dark"]', _DARK)
