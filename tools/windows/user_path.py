"""`user_path.py add|remove FOLDER` edits the user's PATH, for the installer and the uninstaller.

NSIS cannot do so safely: its strings end at 1,024 characters, and a PATH may be longer.
"""

import ntpath
import sys


def edited(path: str, action: str, folder: str) -> str:
    """Every other entry stays exactly as it was typed."""
    entries = path.split(";") if path else []
    others = [entry for entry in entries if _plain(entry) != _plain(folder)]
    return ";".join([*others, folder] if action == "add" else others)


def _plain(entry: str) -> str:
    return ntpath.normcase(entry).rstrip("\\")


def main(action: str, folder: str) -> None:
    import winreg

    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
        try:
            path, kind = winreg.QueryValueEx(key, "Path")
        except FileNotFoundError:
            path, kind = "", winreg.REG_EXPAND_SZ
        if changed := edited(path, action, folder):
            winreg.SetValueEx(key, "Path", 0, kind, changed)
        elif path:
            winreg.DeleteValue(key, "Path")


if __name__ == "__main__":
    main(*sys.argv[1:])
