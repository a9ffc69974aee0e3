"""Errors that a user can cause. Each message gives the cause and the next step."""


class UserError(ValueError):
    """Something about the input or the request needs the user's attention."""


class DataError(UserError):
    """The file or the values cannot be used as they are."""


class SpecError(UserError):
    """The model or an option is not a valid request."""


class FitError(UserError):
    """The model is valid, but cannot be estimated on these data."""
