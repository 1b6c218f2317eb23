"""Find outside data: under $HCODA_DATA, then in the cache, then by a checksummed download."""

import hashlib
import os
import shutil
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from hcoda.errors import InputError

_RETRIES = 2
# A fetched folder holds this file, in place of the data, if the download failed.
FAILURE_NOTE = "unavailable.txt"


class Unavailable(Exception):
    """The data is nowhere to be had. The message says how to supply it."""


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def git_blob_id(path: Path) -> str:
    content = path.read_bytes()
    return hashlib.sha1(b"blob %d\0" % len(content) + content, usedforsecurity=False).hexdigest()


@dataclass(frozen=True)
class Remote:
    """The files at `url` + name, each with its value of `checksum`."""

    folder: str
    url: str
    files: dict[str, str]
    checksum: Callable[[Path], str] = sha256


FOUR_AREA = Remote(
    "four_area",
    "https://raw.githubusercontent.com/guoyilin/NetClus/"
    "16bc1dd3462bb119cd6d994f78e96fc88b512bb9/data/",
    {
        "author.txt": "613fbbefcb13837d8057d7e69e5e55e68e5aafd28919d3801d7da3ac585bea0e",
        "conf.txt": "e14483b984b627baf6a6314f89fd487664ac67f04dc85995b01322b0c4636f57",
        "paper.txt": "f29a73dca3146a8557b287fda2a41bb702f8eb36c004134e01dba638e854e9f8",
        "paper_author.txt": "798932a127f15034896bc944706026e7df191a40b791879d860ad88c50bf7951",
        "paper_conf.txt": "5ea075c4b3d6361b903ef59448d5905d8f4a69f04626cc559c7ebf9d217408d9",
    },
)
AUTHORS_RELEASE = Remote(
    "authors_release",
    "https://raw.githubusercontent.com/supriya-gdptl/HCODA/"
    "d47614d16e8c6cc4195c9effdb8e5fb8f9bc66e9/data/",
    {
        "node.txt": "3eb535ab9711df2d5e1553764849e449b48b4680",
        "nodeLabel.txt": "3e78495fe6378e1a5c189439821350c55113712a",
        "edgeNode.txt": "2e6a777c7a3dda8a015aec9fbd83a2f1d4fd158b",
        "edgeNodeLabel.txt": "a0c9de70e01f736d5ad55fef6d9500cc34b6438e",
        "node_node.txt": "f983955d0c85ae33abb7c975a64ebe6a595389da",
        "node_edge.txt": "ec916f84f04b7cb0e97ab3f01a3255c7ca27adef",
    },
    git_blob_id,
)
AUTHORS_NODES = replace(
    AUTHORS_RELEASE, folder="authors_nodes", files={"node.txt": AUTHORS_RELEASE.files["node.txt"]}
)
DBLP_2016 = Remote(
    "dblp_2016",
    "https://raw.githubusercontent.com/davidar/dblp.yaml/"
    "7f7366315ddf6b4ff6260196937a53d172d09e6d/conf/",
    {
        "aaai.bib": "ceb2f43912898d76da00308963febd795c0d6ebf0a81dd5f22429369a2a49f0d",
        "cikm.bib": "50e2bfd0d204304a2b3ac54efed9ab7649096a33a9463952aa731d64cf1a7b76",
        "cvpr.bib": "ab0f64e10eebb20b2314ebb2797aea70d9632c9e700318318999d3541e4cd6a3",
        "ecir.bib": "7ba648682a39bde3d3c2c91ebe7d3742eff990de36ec6eb8fa567e10e2c414f8",
        "ecml.bib": "65961237ec89d3a9865bb1c8ed6377bbccc24e52fcf5444565c1df795c613d61",
        "edbt.bib": "288af43108cf8902c183a873f9216b76df1cea7d103c2cbb376cdca0d75cce9d",
        "icde.bib": "8f158f90a9f5c2d2502dc8c9f20b9544ba6557315f6396a11098d6bb89dc084f",
        "icdm.bib": "0d1faadb1cd00c9db56d7395c70ba97c09c3be8eaf6adf79bc45e0957de1da14",
        "icml.bib": "1df503b72c6be74fedc353492d99220fa5f054b9fff3aa9c316e43ba7ee53b44",
        "ijcai.bib": "0d43bd01f4c0904133de456fa3360aa4f5f7a1d1f75b2cd8ec66ea70700e89b2",
        "kdd.bib": "0aa8785203531610d96f346b40d96fbafe4b01f3f350933d46ba4989a0f2f5a4",
        "pakdd.bib": "877eaab4707ea66c9f633bbeac101ff166418973a407a06574f61d4b3bf7b862",
        "pkdd.bib": "d773a4e144d95afe4f3501e8a06d126647db4c36a4aa48a94cad31672a0282c0",
        "pods.bib": "f2d8edff3a4e3808e0e56fc12e35bdf8c11dcd6dd8a902703e47368b76220ef3",
        "sdm.bib": "5cd47e5db53b4d759f92aedb0d7d2cb42c9a2fa69fda9bb39f52207282b56dbc",
        "sigir.bib": "484b5a66736f600aacf51da21c6973f2716987c0c78126449fbb71fb05840d94",
        "sigmod.bib": "19a57426439a49265756ceae501b3588658289cc532d506282c6c13da9fb5384",
        "vldb.bib": "a157c039354a0766e14c36516d502a1feb84bc09de3d502ccd9e13974a59893f",
        "wsdm.bib": "317946886f03025220943404bd330d9fb1dfc571f39f0d8214a6f5ef0d0e43c1",
        "www.bib": "2342abf2b31f3e4acc48d1f43e4e221ba996f271fa2ace28d82da925b4c2be61",
    },
)


def supplied(folder: str) -> Path | None:
    """Where the user would have put `folder`, if HCODA_DATA is set."""
    root = os.environ.get("HCODA_DATA")
    return Path(root).expanduser().resolve() / folder if root else None


def is_offline() -> bool:
    return os.environ.get("HCODA_OFFLINE", "").lower() not in ("", "0", "false", "no")


def at_hand(remote: Remote) -> Path | None:
    """A folder that has all of the files, if there is one. They are not checked."""
    folders = filter(None, (supplied(remote.folder), _cache(remote)))
    return next((f for f in folders if all((f / name).is_file() for name in remote.files)), None)


def locate(remote: Remote) -> Path:
    """A folder with all of the files, checked. A wrong checksum is an InputError."""
    cache = _cache(remote)
    for folder in (supplied(remote.folder), cache):
        if folder is not None and _is_complete(remote, folder):
            return folder
    if is_offline():
        raise offline_error(remote)
    try:
        for name in remote.files:
            if not (cache / name).is_file():
                _download(remote, name, cache)
    except OSError as error:  # The errors of `requests` are of this kind too.
        raise _unavailable(remote, f"the download failed ({type(error).__name__})") from error
    return cache


def fetch(remote: Remote, folder: Path) -> None:
    """Copy the checked files into `folder`, or leave a note there on how to supply them."""
    try:
        origin = locate(remote)
    except Unavailable as absence:
        (folder / FAILURE_NOTE).write_text(str(absence), encoding="utf-8")
        return
    for name in remote.files:
        shutil.copyfile(origin / name, folder / name)


def offline_error(remote: Remote) -> Unavailable:
    return _unavailable(remote, "HCODA_OFFLINE forbids the download")


def _cache(remote: Remote) -> Path:
    from platformdirs import user_cache_path

    return user_cache_path("hcoda") / "data" / remote.folder


def _is_complete(remote: Remote, folder: Path) -> bool:
    present = [name for name in remote.files if (folder / name).is_file()]
    for name in present:
        _check(remote, name, folder / name, str(folder / name), "Delete or replace it.")
    return len(present) == len(remote.files)


def _download(remote: Remote, name: str, cache: Path) -> None:
    import pooch

    pooch.get_logger().setLevel("WARNING")
    # Some checksums are git's, which pooch cannot check.
    source = pooch.create(cache, remote.url, registry={name: None}, retry_if_failed=_RETRIES)
    path = Path(source.fetch(name))
    try:
        remedy = f"Put a good copy in $HCODA_DATA/{remote.folder}/, or set HCODA_OFFLINE=1."
        _check(remote, name, path, remote.url + name, remedy)
    except InputError:
        path.unlink()
        raise


def _check(remote: Remote, name: str, path: Path, origin: str, remedy: str) -> None:
    if (found := remote.checksum(path)) != remote.files[name]:
        raise InputError(f"{origin} has the checksum {found}, not {remote.files[name]}. {remedy}")


def _unavailable(remote: Remote, cause: str) -> Unavailable:
    return Unavailable(
        f"Its files are not all under HCODA_DATA or in the cache, and {cause}. To supply them, "
        f"put {', '.join(remote.files)} from {remote.url} in a folder DIR/{remote.folder}/ "
        "and run again with HCODA_DATA=DIR."
    )
