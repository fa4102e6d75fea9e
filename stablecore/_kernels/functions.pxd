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


cpdef double at_point(
    Function function, double x, double alpha, double beta, double loc, double scale, bint s1
) noexcept nogil
