"""The examples that Explore offers, as observations (z, G)."""

OPENING_POINT = (3 / 8, 1 / 4)
_FIRST = (3 / 8, 1 / 8)
PRESETS = {
    "Case (a): both ends can fail": (OPENING_POINT,),
    "Case (b): fail near, peak far": ((1 / 8, 1 / 4),),
    "Case (c): peak in between": ((1 / 8, 1 / 2),),
    "Case (d): peak near, fail far": ((1 / 4, 1 / 2),),
    "Case (e): failure is impossible": ((3 / 8, 7 / 8),),
    "The printed formula's mistake": ((1 / 8, 0.35),),
    "One point, before a second": (_FIRST,),
    "Non-binding: same worst case": (_FIRST, (0, 1 / 8)),
    "Non-binding: new worst case": (_FIRST, (3 / 16, 1 / 8)),
    "Binding: the bound falls": (_FIRST, (5 / 8, 1 / 8)),
    "Two more rule out failure": (_FIRST, (1 / 8, 1 / 4), (3 / 4, 3 / 8)),
    "No data": (),
}
