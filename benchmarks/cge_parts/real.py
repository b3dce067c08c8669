"""Published SAMs, read in place. As a script: writes a study for each South African one."""

import sys
from pathlib import Path

import cge

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "sams"
SAMS = {
    "chl-2023": "sam_2023_12sect_sinmg.csv",
    "ifpri-eth-2022": "IFPRI_SAM_ETH_2022_SAM.csv",
    "ifpri-idn-2018": "002_IFPRI_SAM_IDN_2018_SAM.csv",
    "ifpri-phl-2018": "002_IFPRI_SAM_PHL_2018_SAM.csv",
    "ifpri-rwa-2022": "IFPRI_SAM_RWA_2022_SAM.xlsx",
    "kaz-2017": "SAM_2017_IO_integrated_v5_34.xlsx",
    "pep-1-1": "SAM-V2_0.xls",
    "psl-opencge": "SAM.xlsx",
    "tekmeris-zaf-2019": "P001_SA_SAM_2019_v02.xlsx",
    "wider-zaf-2015": "SASAM-2015-Data-Resource.xlsx",
}
SHEETS = {"kaz-2017": "SAM_2017_IO bal"}


def study(name: str, scratch: Path) -> Path:
    """The study that `cge init` writes, with the accounts as it infers them."""
    return cge.init(FOLDER / name / SAMS[name], out=scratch / name, sheet=SHEETS.get(name))


if __name__ == "__main__":
    if not FOLDER.is_dir():
        print("The published SAMs are not in ../shared/sams, so they are left out.", file=sys.stderr)
    for name in SAMS:
        if "zaf" in name and FOLDER.is_dir():
            study(name, Path(sys.argv[1]))
