"""The functions that a caller can ask for, and the curves from which they are made."""


cpdef enum Function:
    PDF
    LOGPDF
    CDF
    LOGCDF
    SF
    LOGSF
    PPF
    ISF
    LOGIT_QUANTILE  # the quantile at a given log(cdf / sf)


cpdef enum Curve:
    LOG_DENSITY
    LOGIT
    QUANTILE
    SCORE_S0  # the four numbers of a Score, in its order
    SCORE_S1
