"""The 25 classic precedence graphs: where they are kept, and how to get them."""

import hashlib
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from urllib.parse import urlsplit

from fasopt.api import public
from fasopt.campaigns.stored import read_bytes
from fasopt.errors import InputError, InputWarning
from fasopt.files import StrPath

CREDIT = "collected by Scholl (1993); their home is assembly-line-balancing.de"
_REPOSITORY = "jordipereiragude/salbp2instances"
_COMMIT = "844e6372da359b1b53f933e7f6e7051b08a414f1"
SOURCE = f"https://raw.githubusercontent.com/{_REPOSITORY}/{_COMMIT}/scholl/"
BY_HAND = (
    f"The graphs are in the folder scholl of https://github.com/{_REPOSITORY}, and at "
    "assembly-line-balancing.de. Put the .IN2 files in a folder, and give it as --data DIR"
)

SHA256 = {
    "ARC111.IN2": "ca07c1a68bb3bae225ab8b104df535f93f8aa04bc1ebb1670768126fab55c620",
    "ARC83.IN2": "a79963f3a3b3d9cb69bb315f312e42ab4153992a5c39e74c4e885d0ae63ade3e",
    "BARTHOL2.IN2": "370f2fb734a458672fccbd3ee3f48bba2839e737d4c76170b964402f9612dcf6",
    "BARTHOLD.IN2": "39d4acbd4d0d9c9338a84142f8c3f4796d9abdfe88c8029498b127d17c7d18b4",
    "BOWMAN8.IN2": "3b8da6cc5f70c937991375bf6f1329a895c6fafce727b4a1f309b0e83dfa4416",
    "BUXEY.IN2": "5edd107cb017312ffa2d5677fc5d596864a6e95cc1fc10272da23f50e5ab9bbe",
    "GUNTHER.IN2": "a77296a0067bed4dbf261fdddc7a4e432821dc03ac22e2e75175381e23d88a4a",
    "HAHN.IN2": "d33a43a78720db79c09ae425bcf383f381a39fa101b4b24ec4a4ca4fa908db7a",
    "HESKIA.IN2": "2b4558e1e1aa9c013a61bb08d917639398bd39acdf638c6eea30f44c51b80908",
    "JACKSON.IN2": "70eaccc7b34dc4e65649888695e4cef4039e0dd810ad3a9c9b867718093de4ac",
    "JAESCHKE.IN2": "07e3b99f29478b229b40e4c0c59bd251577b11948f20ccfae2fbcadc79f0da8c",
    "KILBRID.IN2": "b77ac0bf941bcf00aa4e620968b2f6cc6590bc34f3368f38adb6165c5eb7071c",
    "LUTZ1.IN2": "8e971fd4ec6a9620468c720262c2a8375bed11c2d5ab7255cf181513bcbb5caa",
    "LUTZ2.IN2": "96f591af2bc169fe2f2c79ec028e7ca73e1176b94774d6197d86b964f99fdd91",
    "LUTZ3.IN2": "a10f45af6251375bc3d2a9cd3560002c46602ada05b7496efb01909ddcb0a1e1",
    "MANSOOR.IN2": "5bff56eeec1e88a3e66d420344a0b7771001708e82870cc32b31f4c02cab48f5",
    "MERTENS.IN2": "898555e49fe737b9b88ee1ab6d995ab8bcce0337fe561a943404fabd612638ab",
    "MITCHELL.IN2": "96387ea78feb52efc96556f60fc02958adf8bf329c0503719ca1afc101117165",
    "MUKHERJE.IN2": "92b61940f8b0d43ab01e79bd18d7df2810cb8f870f92f5513a4738edec84d96e",
    "ROSZIEG.IN2": "6be0a2934fdf1b8c1cab0bf3134d0467d781f9bd8e8501a3555b87c0bc0d25bc",
    "SAWYER30.IN2": "4ba7125ac12ff7ac68bb926f141a5f6550f886a0fc8eb0e2986e5a0a45120998",
    "SCHOLL.IN2": "d372b228311f005bfcade61e1b22fdc90773d520a99e8f64c3600744545d461c",
    "TONGE70.IN2": "280873fa430a7ffb688a924db93183786ac4961bfe3dcf57306e16724b5f0b2f",
    "WARNECKE.IN2": "59fc7e0ba63e094e786a0dc59f6476786312b05cff7985ff24b4c9eb98b3d063",
    "WEE-MAG.IN2": "3f49d8a0d9d100c78c2e4701f2113d4ba37750c5bfd0f6f04025a76997c10aa2",
}


def cache_folder() -> Path:
    import pooch

    return Path(pooch.os_cache("fasopt")) / "classic"


@public
def download_graphs(
    folder: StrPath | None = None,
    *,
    mirror: str | None = None,
    on_step: Callable[[str], None] | None = None,
) -> Path:
    """Fetch those of the 25 classic graphs that are missing, and check each by its SHA-256.

    Args:
        folder: Where to keep them. By default the user's cache, where :func:`reproduce` looks.
        mirror: The address of another folder on the web that has them.
        on_step: Called with a few words before each file.

    Returns:
        The folder that holds them.

    Examples:
        >>> fasopt.reproduce(tables=["3"], data=fasopt.download_graphs())  # doctest: +SKIP
    """
    import pooch

    source = SOURCE if mirror is None else mirror.rstrip("/") + "/"
    if urlsplit(source).scheme not in ("http", "https"):
        raise InputError(f"a mirror's address starts with http:// or https://, unlike {mirror!r}")
    target = cache_folder() if folder is None else Path(folder)
    for name in SHA256 if folder is not None else ():  # pooch would replace the user's own file
        if (target / name).is_file() and not _is_original(target / name, name):
            cause = "differs from the classic graph, and downloading would replace it; move it"
            raise InputError(cause, file=target / name)
    graphs = pooch.create(path=target, base_url=source, registry=SHA256)
    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel("WARNING")  # it would announce each file over the progress line
    try:
        for number, name in enumerate(SHA256, 1):
            if on_step is not None:
                on_step(f"fetching {name}, {number} of {len(SHA256)}")
            graphs.fetch(name, downloader=pooch.HTTPDownloader(timeout=30))
    except (OSError, ValueError) as error:
        raise InputError(
            f"{name} was not fetched from {source}: {_why(error)}. {BY_HAND}"
        ) from None
    finally:
        logger.setLevel(level)
    return target


def find_graphs(folder: Path, names: Iterable[str]) -> dict[str, Path]:
    """The files of these names, in any case, in the folder or in its classic/ or scholl/."""
    if not folder.is_dir():
        raise InputError("is not a folder", file=folder)
    places = folder / "scholl", folder / "classic", folder
    present = {file.name.upper(): file for place in places for file in place.glob("*.[iI][nN]2")}
    wanted = list(dict.fromkeys(names))
    if missing := [name for name in wanted if name not in present]:
        cause = f"lacks {', '.join(missing)}; fasopt reproduce --download gets all the graphs"
        raise InputError(cause, file=folder)
    if altered := [name for name in wanted if not _is_original(present[name], name)]:
        warnings.warn(
            f"not the classic files, by their SHA-256: {', '.join(altered)}", InputWarning, 3
        )
    return {name: present[name] for name in wanted}


def _is_original(file: Path, name: str) -> bool:
    return hashlib.sha256(read_bytes(file)).hexdigest() == SHA256[name]


def _why(error: Exception) -> str:
    """The errors of requests are OSErrors too, but have no error number."""
    if (response := getattr(error, "response", None)) is not None:
        return f"the server answered {response.status_code}"
    if isinstance(error, OSError):
        return error.strerror or "there is no connection"
    return "what came had the wrong SHA-256" if "SHA256" in str(error) else str(error)
