EXAMPLE = ""


def command() -> None: ...
