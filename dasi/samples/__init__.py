"""A synthetic summer day of New England's day-ahead market. Every company is fictional."""


def sample_files(seed: int = 1, *, scale: int = 1, small: bool = False) -> dict[str, str]:
    """Return the sample case's files, by name."""
    from dasi.samples.case import case_files

    return case_files(seed, small, scale)


def real_time_files(
    seed: int = 1, *, scale: int = 1, small: bool = False, reference_levels: bool = False
) -> dict[str, str]:
    """Return the files of the same fleet's day in real time, by name."""
    from dasi.samples.real_time import case_files

    return case_files(seed, small, scale, reference_levels=reference_levels)
