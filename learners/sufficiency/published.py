"""The figures of Markowska and Heinz (2025), for `replicate` to print beside ours."""

from collections.abc import Mapping
from typing import NamedTuple


class Published(NamedTuple):
    target: str
    k: int
    tables: str
    pool: int
    segmental: tuple[float, float | None]
    """The mean size of M, and its standard deviation."""
    featural: tuple[float, float | None]
    """The same for M_F."""
    features: str
    """Rows of: the feature and the rest of its set, the projected size, and the mean size after
    AMβA if the paper gives one. Rows that are illegible in the paper are left out."""

    def rows(self) -> dict[tuple[str, frozenset[str]], tuple[int, int | None]]:
        found = {}
        for row in self.features.split(","):
            names = [cell for cell in row.split() if not cell.isdigit()]
            sizes = [int(cell) for cell in row.split() if cell.isdigit()]
            found[names[0], frozenset(names)] = (sizes[0], sizes[1] if sizes[1:] else None)
        return found


EXPERIMENTS: Mapping[str, Published] = {
    "english": Published(
        "english-nasalization", 2, "9, 18, 27", 18_278, (6_157, 650.21), (188, 10.06),
        """nasal cons 39 31, high 39 24, low 39 23, tense 39 25, front 39 20, back 39 24,
        round 14 14, long 14 8, cons 14 9, son 14 10, cont 14 9, delrel 39 25, approx 39 26,
        voice 14 9, lab 39 24, labdent 39 26, cor 39 23, ant 39 24, distr 39 26, strid 39 24,
        lat 39 28, dor 39 25, nasal approx 155 117, nasal lat 155, nasal lab 155,
        nasal labdent 84, nasal cor 155, nasal front 84 68, nasal back 84, nasal long 39""",
    ),
    "yawelmani": Published(
        "yawelmani-shortening", 3, "11, 19", 17_206, (16_583, 702.06), (952, 49.90),
        """high 363 148, low 62 32, tense 363 159, front 363 146, back 363 167, round 62 30,
        long 363 317, cons 62 36, son 62 39, cont 62 34, delrel 62 34, approx 62 33, nasal 54 41,
        voice 54 33, lab 62 35, labdent 62 33, cor 336 139, ant 309 136, distr 62 32, strid 62 30,
        lat 62 31, dor 336 169, constrgl 336 157, spreadgl 62 35""",
    ),
    "chukchi": Published(
        "chukchi-epenthesis", 3, "13, 20", 17_206, (17_181, 28.87), (2_331, 46.27),
        """high 309 165, low 62 38, tense 62 32, front 309 166, back 309 174, round high 309 225,
        long 62 32, cons 62 31, son low 336 260, cont tense 363 306, delrel long 1236 924,
        approx 62 34, nasal son 336 290, voice cons 363 305, lab 363 313, labdent 62 34,
        cor 363 305, ant labdent 1236 922, distr cor 1236 801, strid dor 1236 955, lat 336 274,
        dor 62 32""",
    ),
    "polish": Published(
        "polish-raising", 3, "15, 21, 30", 17_206, (15_169, 2_063.50), (8_235, 208.39),
        """voice son 336 214, son 62 27, cons 62 28, cont 62 26, cor 62 35, ant 336 157, dor 62 32,
        lab 62 25, distr 62 32, delrel 336 147, nasal 54 29, lat 62 31,
        high voice son low 8250 7119, back 62 29, low 336 153, tense voice son round 8250 7372,
        round 336 137, voice delrel 1172, high voice son round 8250, tense voice son low 8250""",
    ),
    "polish-8": Published(
        "polish-raising-8", 3, "16, 17", 33_352, (30_344, None), (8_283, None),
        """nasal 54 43, son 62 32, round 336 162, voice son 363 241, high voice son low 8446 7416,
        tense voice son round 8446 6656""",
    ),
    "polish-9": Published(
        "polish-raising-9", 3, "16, 17", 59_868, (51_161, None), (16_272, None),
        """nasal 62 29, son 62 34, round 336 136, voice son 363 223,
        high voice nasal low 17892 13122, tense voice nasal round 17892 12482""",
    ),
    "polish-10": Published(
        "polish-raising-10", 3, "16, 17", 101_110, (79_540, None), (17_945, None),
        """nasal 62 43, son 62 23, round 336 153, voice son 363 235,
        high voice nasal low 17892 8122, tense voice nasal round 17892 17842""",
    ),
}  # fmt: skip

WHY_THEY_DIFFER = (
    "Ours follow Algorithm 4 as printed, with strict SOSFIA and an exact match. The authors' "
    "program leaves unseen transitions as the identity and alternates changed and unchanged "
    "pairs, so its samples differ. Their Chukchi data has other consonants than their Table 6."
)
