"""Reads the tables of a GAMS data file (GDX), through GAMS's own library, which needs no licence."""

from __future__ import annotations

from pathlib import Path

from cge.common import InputError, Message, install_command
from cge.files.arrays import Entries

_HEAD = 64  # bytes, within which the file names its format
_SPECIAL = 1e299  # from here up are GAMS's codes for undefined, infinite and EPS


def is_gdx(raw: bytes) -> bool:
    return b"GAMSGDX" in raw[:_HEAD] and b"\0" in raw[:_HEAD]


def gdx_tables(raw: bytes, source: str) -> dict[str, Entries]:
    """Returns each parameter that has two or four indexes, by its name."""
    from tempfile import TemporaryDirectory

    export = Message(
        "gdx.export",
        "Or export the SAM with `gdxdump {file} symb=SAM format=csv output=sam.csv`.",
        file=source,
    )
    try:
        import gams_gdxgmd
        from gams.core import gdx
    except ImportError:
        problem = Message(
            "gdx.needs_extra",
            "this is a GAMS data file (GDX). To read it, run\n  {command}\n{export}",
            command=install_command("gdx"),
            export=export,
        )
        raise InputError(problem.at(source)) from None
    handle = gdx.new_gdxHandle_tp()

    def refusal(cause: str) -> InputError:
        problem = Message(
            "gdx.unreadable",
            "this is marked as a GAMS data file (GDX), but GAMS's library cannot read it ({cause}). Save "
            "it again from GAMS. {export}",
            cause=cause,
            export=export,
        )
        return InputError(problem.at(source))

    def records(number: int) -> Entries:
        entries: Entries = {}
        for _ in range(gdx.gdxDataReadStrStart(handle, number)[1]):
            _, keys, (level, *_), _ = gdx.gdxDataReadStr(handle)
            special: dict[float, str | float] = {
                gdx.GMS_SV_EPS: 0.0,
                gdx.GMS_SV_PINF: "+INF",
                gdx.GMS_SV_MINF: "-INF",
            }
            entries[tuple(keys)] = level if level < _SPECIAL else special.get(level, "NA")
        gdx.gdxDataReadDone(handle)
        return entries

    is_loaded, cause = gdx.gdxCreateD(handle, gams_gdxgmd.directory, gdx.GMS_SSSIZE)
    if not is_loaded:
        raise refusal(cause)
    # The library opens only files, and on Windows only those with Latin names.
    with TemporaryDirectory() as folder:
        (copy := Path(folder) / "data.gdx").write_bytes(raw)
        try:
            is_open, error = gdx.gdxOpenRead(handle, str(copy))
            if not is_open:
                raise refusal(gdx.gdxErrorStr(handle, error)[1])
            symbols = {n: gdx.gdxSymbolInfo(handle, n) for n in range(1, gdx.gdxSystemInfo(handle)[1] + 1)}
            return {
                name: records(n)
                for n, (_, name, indexes, kind) in symbols.items()
                if kind == gdx.GMS_DT_PAR and indexes in (2, 4)
            }
        finally:
            gdx.gdxClose(handle)
            gdx.gdxFree(handle)
