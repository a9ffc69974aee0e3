"""Correlograms as papers and exercises print them, without the series."""

from dataclasses import dataclass

import numpy as np

from bjcore.model.spec import Spec
from bjcore.stats.correlogram import Correlogram


@dataclass(frozen=True)
class Printed:
    """Published autocorrelations from lag 1, of a series differenced as `base` says."""

    title: str
    credit: str
    text: str
    n: int
    base: Spec

    @property
    def correlogram(self) -> Correlogram:
        """The values as a correlogram."""
        return Correlogram(np.array(self.text.split(), dtype=float), self.n)


PRESETS = {
    "newbold": Printed(
        "Newbold's monthly sales",
        "Newbold (1975), Operational Research Quarterly 26: a consumer durable, after both "
        "differences. He fits (0,1,2)(0,1,2)₁₂.",
        "-.47 .20 .04 -.12 .12 .00 -.15 .10 -.06 .07 .01 -.09 .03 -.15 .16 -.14 -.06 .06 "
        "-.04 -.04 .20 -.44 .36 -.33 .03 .16 -.19 .11 -.01 .04 .02 .00 -.09 .13 -.07 .10",
        91,
        Spec((0, 1, 0), (0, 1, 0), 12),
    ),
    "young": Printed(
        "Young's quarterly car contracts",
        "Young (1977), RAIRO Recherche opérationnelle 11: hire-purchase contracts, after a "
        "seasonal difference. He fits (2,0,0)(0,1,1)₄.",
        ".65 .18 -.17 -.30 -.21 -.04 .06 -.02 -.12 -.13 -.11 -.08 .00 .05 .08 .08 .08 .08 .06 -.02",
        42,
        Spec((0, 0, 0), (0, 1, 0), 4),
    ),
}
