"""The errors and warnings that users meet."""


class InputError(ValueError):
    """A setting or a file cannot be used. The message names the cause and the mend."""


class PolicyError(InputError):
    """A policy crashed or broke the rules of the interface."""


class AssumptionWarning(UserWarning):
    """A policy is run on a problem that its theorem does not cover."""


class HeavyTailWarning(UserWarning):
    """A few runs carry so much of a mean that its interval is not to be trusted."""
