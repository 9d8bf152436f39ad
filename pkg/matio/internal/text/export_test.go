package text

const ShortWait = shortWait

// These two steer the parser, and must never reach a user.
var ErrRagged, ErrNoMark = errRagged, errNoMark
